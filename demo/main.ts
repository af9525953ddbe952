import { messageOf } from "@/lib/platform/api-error";
import { startDirectory } from "./directory";
import { startIdp } from "./idp";
import { launch } from "./launch";
import { startOidcApplication } from "./oidc-application";
import { CONTRACTORS, PEOPLE, ROLE_SETTINGS } from "./people";
import { startProxy, startSampleApplication } from "./sample-application";
import { addSampleHistory } from "./sample-history";

const gatehouse = await launch({ port: Number(process.env.PORT ?? 3000) }).catch((error: unknown) => {
  console.error(messageOf(error));
  process.exit(1);
});
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => gatehouse.remove().then(() => process.exit(0)));

const idp = await startIdp(PEOPLE);
const proxy = await startProxy(
  `${gatehouse.address}/controller/auth/verify?accountName=default&app=sample`,
  await startSampleApplication(),
);
// The sample runs on another host, to show that it needs no shared domain with Gatehouse.
const sampleUrl = `http://127.0.0.1:${proxy.port}`;

const api = await gatehouse.api();
await api.must("POST", "/applications", {
  slug: "sample",
  name: "Sample application",
  url: sampleUrl,
  roles: ["Dashboard Viewer"],
});
await api.must("PUT", "/authentication", {
  provider: "saml",
  saml: {
    loginUrl: idp.loginUrl,
    certificates: [idp.keys.certificate],
    idpEntityId: idp.entityId,
    ...ROLE_SETTINGS,
    attributes: { ...ROLE_SETTINGS.attributes, id: "employeeId" },
  },
});

if (process.argv.includes("--two-idps")) {
  const second = await startIdp(CONTRACTORS);
  await api.must("PUT", "/identity-providers/default", { name: "Staff", domains: ["example.org"] });
  await api.must("POST", "/identity-providers", {
    slug: "contractors",
    name: "Contractors",
    domains: ["contractors.example"],
    saml: {
      loginUrl: second.loginUrl,
      certificates: [second.keys.certificate],
      idpEntityId: second.entityId,
      ...ROLE_SETTINGS,
    },
  });
}

await addSampleHistory(gatehouse, 1800, 90);
idp.directory = await startDirectory(api, gatehouse.address, PEOPLE);
const oidcApplication = await startOidcApplication(api, ["Workflow Executor"]);

console.log(`
The demo is running, on data that is thrown away when you press Ctrl+C.

  Open                ${gatehouse.url}/controller
                      and sign in with SAML as one of the sample people.
                      Amara is an administrator, so Settings takes her to the console.

  Sample application  ${sampleUrl}/reports?year=2026
                      It needs Dashboard Viewer, which Amara and Bruno have.

  By OpenID Connect   ${oidcApplication.url}
                      It needs Workflow Executor, which they have too.

  Deprovision someone ${new URL("/staff", idp.loginUrl)}
                      The IdP says so by SCIM, and they are out of both applications at once.

  Use Local Login     admin / ${gatehouse.password}
`);
