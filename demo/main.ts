import { messageOf } from "@/lib/platform/api-error";
import { createCompany } from "./company/create";
import { samlSettings } from "./company/set-up";
import { staffPage } from "./directory";
import { startIdp } from "./idp";
import { Gatehouse } from "./launch";
import { CONTRACTORS } from "./people";
import { scimWithToken } from "./scim-client";

const gatehouse = new Gatehouse({ port: Number(process.env.PORT ?? 3000) });
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => gatehouse.remove().then(() => process.exit(0)));

async function fail(error: unknown): Promise<never> {
  console.error(messageOf(error));
  await gatehouse.remove();
  process.exit(1);
}

const { idp, applicationUrls, scimToken, staff } = await createCompany(gatehouse).catch(fail);
await gatehouse.start().catch(fail);
idp.directory = staffPage(scimWithToken(gatehouse.address, scimToken), staff);

if (process.argv.includes("--two-idps")) {
  const [api, second] = await Promise.all([gatehouse.api(), startIdp(CONTRACTORS)]);
  await api.must("PUT", "/identity-providers/default", { name: "Staff", domains: ["example.org"] });
  await api.must("POST", "/identity-providers", {
    slug: "contractors",
    name: "Contractors",
    domains: ["contractors.example"],
    saml: samlSettings(second, second.keys.certificate),
  });
}

console.log(`
The demo is running: a made-up company of ${staff.length} people. Its data is thrown away when you press Ctrl+C.

  Open                ${gatehouse.url}/controller
                      and sign in as Amara. Settings takes her to the console.

  Things to try       Find out why Una was refused, under Sign-ins.
                      See whose role is about to expire, on the Overview.
                      See who could open Payroll two weeks ago, under Access review.

  Applications        ${Object.entries(applicationUrls)
    .map(([name, url]) => `${url}  ${name}`)
    .join(`\n${" ".repeat(22)}`)}

  Deprovision someone ${new URL("/staff", idp.loginUrl)}
                      The IdP says so by SCIM, and they are out of every application at once.

  Use Local Login     admin / ${gatehouse.password}
`);
