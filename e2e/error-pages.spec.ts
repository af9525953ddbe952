import { expect, test } from "@/e2e/support/fixtures";

test("the pages that are sent without Next.js say what happened and lead on", async ({ connect, idp, visitor }) => {
  await connect({ loginBinding: "post", singleLogoutUrl: idp.loginUrl });
  const person = await visitor();

  expect((await person.open("/saml-auth")).status()).toBe(405);
  await person.sees("To sign in, start from the login page.");
  await person.looksRight("wrong-method");

  expect((await person.open("/saml-logout?accountName=default&SAMLRequest=x")).status()).toBe(400);
  await person.sees("Nobody was signed out.");
  await person.looksRight("logout-refused");

  // A 204 response keeps the browser on the page that submits the form.
  await person.page.route(idp.loginUrl, (route) => route.fulfill({ status: 204 }), { times: 1 });
  await person.page.goto(`${person.gatehouse.url}/controller/saml-login`, { waitUntil: "commit" });
  await person.sees("Taking you to");
  await person.looksRight("forwarding");
  await person.press("Continue");
  await person.sees("Chiyo");
});

test("empty screens say what to do", async ({ admin }) => {
  await admin.openTab("users?q=nobody");
  await admin.sees("Nothing matches");
  await admin.openTab("sign-ins?q=ZZZZ-ZZZZ");
  await admin.sees("only in the server's log");
  await admin.looksRight("search-empty");
  await admin.openTab("inspector");
  await admin.looksRight("inspector-empty");
});

test("an earlier Saved is not shown while the next save is under way", async ({ admin }) => {
  await admin.openTab("branding");
  await admin.fill({ "Organisation name": "Northwind " });
  await admin.press("Save");
  await admin.sees("Saved.");
  await admin.fill({ "Organisation name": "Southwind" });
  const held = new Promise((resolve) => void admin.page.route("**/api/**/branding*", resolve, { times: 1 }));
  await admin.press("Save");
  const route = await held;
  expect(await admin.page.getByText("Saved.", { exact: true }).count()).toBe(0);
  await route.continue();
  await admin.sees("Saved.");
});
