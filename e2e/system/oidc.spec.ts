import { text } from "node:stream/consumers";
import { startOidcApplication } from "@/demo/oidc-application";
import { serveOnLoopback } from "@/demo/serve";
import { addClient } from "@/test/support/oidc";
import { expect, test } from "../support/fixtures";

test("an OpenID Connect application is set up in the console, and the demo's signs in and out", async ({
  admin,
  api,
  connect,
  visitor,
}) => {
  await connect();
  const [sample, person] = [await startOidcApplication(api, ["Workflow Executor"]), await visitor()];
  await person.page.goto(sample.url);
  await person.press(/Bruno/);
  await person.sees("bruno@example.org");
  await person.follow("Log out");
  await person.sees("Signed out");
  sample.stop();

  await admin.openTab("applications");
  await admin.press("Add application");
  await admin.field("OpenID Connect").check();
  await admin.fill({
    Name: "Grafana",
    URL: "https://grafana.example.org",
    "Redirect URIs": "https://grafana.example.org/*",
  });
  await admin.field("Account Administrator").check();
  await admin.press("Add");
  await expect(admin.field("Redirect URIs")).toHaveAccessibleDescription(/without a # or a wildcard/);
  await admin.looksRight("oidc-dialog");
  await admin.fill({ "Redirect URIs": "https://grafana.example.org/login/generic_oauth" });
  await admin.press("Add");
  await admin.sees(/^[0-9a-f]{64}$/);
  await admin.press("Done");

  await admin.sees('there is none for 1 person with an allowed role: "admin"');
  await admin.field("Application").selectOption("Grafana");
  await admin.sees("[auth.generic_oauth]");
  await admin.press("New secret");
  await admin.press("Replace secret");
  await admin.press("Done");
  await admin.sees("The previous one works until");
  await admin.fill({ Username: "bruno" });
  await admin.press("Show claims");
  await admin.sees('"email_verified": true');
  await admin.looksRight("oidc-application");

  await expect(admin.card("Example configuration")).not.toContainText("Email Attribute");
  await connect({ attributes: {} });
  await admin.page.reload();
  await admin.field("Application").selectOption("MinIO");
  await admin.sees("no OpenID Connect login after the release of 2025-04-22");
  await admin.field("Application").selectOption("Grafana");
  await admin.sees('no Email Attribute is set for "SAML"');
  await admin.looksRight("oidc-no-email-attribute");
});

test("a program on the person's device gets a code only after they have confirmed", async ({
  gatehouse,
  api,
  connect,
  visitor,
}) => {
  await connect();
  const program = await serveOnLoopback(async (request, response) => response.end(request.url));
  const oidc = { public: true, redirectUris: ["http://127.0.0.1/cb"] };
  const client = await addClient(api, gatehouse.address, oidc, { name: "kubectl", roles: ["Workflow Executor"] });
  const start = gatehouse.url + client.authUrl({ redirect_uri: `http://127.0.0.1:${program.port}/cb` });
  const person = await visitor();
  await person.page.goto(start);
  await person.press(/Bruno/);
  await person.sees("Sign in to kubectl?");
  await person.looksRight("oidc-native-confirmation");
  await person.follow("Cancel");
  await person.sees("error=access_denied");
  await person.page.goto(start);
  await person.follow("Continue");
  await person.sees("/cb?code=");
  await person.page.goto(`${start}&prompt=none`);
  await person.sees("/cb?code=");
  program.stop();
});

test("with form_post, the browser posts the code by itself, and follows the application's redirect", async ({
  gatehouse,
  api,
  connect,
  visitor,
}) => {
  await connect();
  const landing = await serveOnLoopback(async (request, response) => response.end(request.url));
  const application = await serveOnLoopback(async (request, response) => {
    const location = `http://127.0.0.1:${landing.port}/${request.method}?${await text(request)}`;
    response.writeHead(303, { location }).end();
  });
  const redirect_uri = `http://127.0.0.1:${application.port}/cb`;
  const client = await addClient(
    api,
    gatehouse.address,
    { redirectUris: [redirect_uri] },
    { roles: ["Workflow Executor"] },
  );
  const person = await visitor();
  await person.page.goto(gatehouse.url + client.authUrl({ redirect_uri, response_mode: "form_post" }));
  await person.press(/Bruno/);
  await person.sees("/POST?code=");
  const code = new URL(person.page.url()).searchParams.get("code");
  expect((await client.redeem(code, { redirect_uri })).status).toBe(200);
  for (const { stop } of [application, landing]) stop();
});
