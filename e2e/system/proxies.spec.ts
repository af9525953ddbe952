import { freePort } from "@/demo/free-port";
import { startSampleApplication } from "@/demo/sample-application";
import { PROXIES } from "@/test/support/proxies";
import { expect, test } from "../support/fixtures";

const FORGED = {
  "Remote-User": "root",
  "Remote-Email": "forged@example.org",
  Remote_Roles: "forged",
  "X-Original-URL": "/forged",
};

for (const [name, start] of Object.entries(PROXIES)) {
  test(`${name}, configured with the console's own text, guards an application`, async ({
    admin,
    api,
    connect,
    gatehouse,
    visitor,
  }) => {
    await connect({ attributes: { displayName: "displayName" } });
    const [sample, port] = [await startSampleApplication(), await freePort()];
    const url = `http://localhost:${port}/wiki`;
    const { id } = await api.must("POST", "/applications", { name: "Team wiki", url, roles: ["Dashboard Viewer"] });
    await admin.openTab(`applications/${id}`);
    await admin.field(name).check();
    await admin.fill({ "The application's address": `http://127.0.0.1:${sample.port}` });
    const stop = await start(
      gatehouse.folder,
      port,
      await admin.card("Proxy configuration").locator("code").textContent(),
    );

    const person = await visitor({ extraHTTPHeaders: FORGED });
    const deepLink = "/a%20b/c?x=1&y=%26z&app=other";
    await person.page.goto(url + deepLink);
    await person.press(/Bruno/);
    await expect(person.page).toHaveURL(url + deepLink);
    const seen = Object.fromEntries((await person.page.getByRole("row").allInnerTexts()).map((row) => row.split("\t")));
    expect({ "remote-email": "", ...seen }).toEqual({
      page: `/wiki${deepLink}`,
      "remote-user": "bruno",
      "remote-name": "Bruno M%C3%BCller",
      "remote-email": "",
      "remote-account": "default",
      "remote-provider": "saml",
      "remote-roles": "DB Monitoring Administrator,Dashboard Viewer,Workflow Executor",
    });
    expect((await person.page.request.post(`${url}/save`, { data: "a body" })).status()).toBe(200);

    await connect({ mappings: [] });
    expect((await person.page.reload()).status()).toBe(403);
    await person.sees("You do not have access to Team wiki");
    await gatehouse.stop();
    expect((await person.page.request.get(`${url}/`)).status()).toBeGreaterThanOrEqual(500);
    await stop();
    sample.stop();
  });
}
