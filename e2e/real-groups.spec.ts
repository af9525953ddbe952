import { readRequest } from "@/demo/request";
import { assertionXml, responseXml, signed } from "@/demo/response";
import { scimClient } from "@/demo/scim-client";
import { serveOnLoopback } from "@/demo/serve";
import { expect, test } from "./support/fixtures";

const [SALES, OPS, LEGAL] = [1, 2, 3].map((n) => `0b7f4c1e-5d2a-4e8b-9c3f-6a1d2e3f4a5${n}`);
const NARROW = [["light", { width: 360, height: 740 }]];

const saved = async (api) => (await api.must("GET", "/authentication")).saml;
const importFile = (admin, lines) =>
  admin
    .field("Import CSV")
    .setInputFiles({ name: "groups.csv", mimeType: "text/csv", buffer: Buffer.from(lines.join("\r\n")) });

test("Entra ID's export labels the rows, and SCIM's names are found", async ({ admin, api, connect, gatehouse }) => {
  await connect({ mappings: [SALES, LEGAL, "G-17"].map((group) => ({ group, roles: ["User"] })) });
  const scim = await scimClient(api, gatehouse.address);
  await scim.must("POST", "/Groups", { displayName: "Legal", externalId: LEGAL });
  await admin.openTab("authentication");
  await admin.sees(/^Legal$/);

  await importFile(admin, ["id,displayName,mail", `${SALES},Sales EMEA,`, `${OPS},B?ro,ops@example.org`]);
  await expect(admin.scope.getByRole("button", { name: "Preview" })).toBeDisabled();
  await admin.field("Group column").selectOption("id");
  await admin.field("Label column").selectOption("displayName");
  await admin.looksRight("import-columns");
  await admin.press("Preview");
  await admin.sees("-Encoding UTF8");
  await admin.sees("1 new row, 1 changed, 0 removed.");
  await admin.examine("import-labels-narrow", NARROW);
  await admin.looksRight("import-labels");
  await admin.field("Add a row for each new group").uncheck();
  await admin.sees("0 new rows, 1 changed, 0 removed.");
  await admin.field("Add a row for each new group").check();
  await admin.press("Apply 2 changes");

  await admin.press(new RegExp(`^Roles of ${OPS}:`));
  await admin.chooseRole("Administrator");
  await admin.fill({ [`Label of ${OPS}`]: "Büro" });
  await admin.press("Add a label to G-17");
  await admin.page.keyboard.type("Night shift");
  await admin.examine("mapping-labels-narrow", NARROW);
  await admin.looksRight("mapping-labels");
  for (const [search, group] of Object.entries({ legal: LEGAL, night: "G-17" })) {
    await admin.fill({ "Filter mappings": search });
    await expect(admin.field("SAML Group")).toHaveValue(group);
  }
  await admin.press("Save");
  await admin.sees("Saved.");
  expect((await saved(api)).mappings).toEqual([
    { group: OPS, roles: ["Administrator"], label: "Büro" },
    { group: SALES, roles: ["User"], label: "Sales EMEA" },
    { group: LEGAL, roles: ["User"] },
    { group: "G-17", roles: ["User"], label: "Night shift" },
  ]);

  const [{ id }] = (await api.must("GET", "/roles?q=User")).items.filter(({ name }) => name === "User");
  await admin.openTab(`roles/${id}`);
  await admin.sees(`Sales EMEA · ${SALES}`);
});

test("an import creates the roles that it lacks, and unsaved edits stay", async ({ admin, api, connect }) => {
  const roles = ["Buyer", "Seller", "Approver", "Payroll Clerk", "Recruiter", "Support Agent"];
  await connect({ mappings: [] });
  await admin.openTab("authentication");
  await admin.addMapping("Earlier", "User");
  await importFile(admin, ["Group,Roles", ...roles.map((role) => `${role}s,${role}`)]);
  await admin.sees("6 roles do not exist yet");
  await admin.looksRight("import-missing-roles");
  await admin.press("Create 6 roles");
  await admin.press("Apply 6 changes");
  await admin.press(/^Roles of Earlier:/);
  await admin.chooseRole("Buyer");
  await admin.press("Save");
  await admin.sees("Saved.");
  expect((await saved(api)).mappings).toEqual([
    ...roles.map((role) => ({ group: `${role}s`, roles: [role] })),
    { group: "Earlier", roles: ["User", "Buyer"] },
  ]);
});

test("a test sign-in warns of child elements, and a click chooses one", async ({ admin, api, connect, idp }) => {
  // The demo IdP sends only plain values.
  const { port, stop } = await serveOnLoopback(async (request, reply) => {
    if (!request.url.startsWith("/sso")) return void reply.writeHead(404).end();
    const asked = readRequest(new URL(request.url, idp.loginUrl).searchParams);
    const spec = { ...asked, issuer: idp.entityId, inResponseTo: asked.id, nameId: "ana" };
    const assertion = assertionXml({ ...spec, attributes: { groups: ["VALUE"] } }).replace(
      "VALUE",
      "<name>ops</name><id>7</id><email>ops@example.org</email>",
    );
    const response = Buffer.from(responseXml(spec, signed(assertion, idp.keys))).toString("base64");
    const fields = Object.entries({ SAMLResponse: response, RelayState: asked.relayState }).map(
      ([name, value]) => `<input type="hidden" name="${name}" value="${value}">`,
    );
    const body = `<form method="post" action="${asked.acsUrl}">${fields.join("")}<button>Ana</button></form>`;
    reply.writeHead(200, { "content-type": "text/html" }).end(body);
  });
  const mappings = [{ group: "ops", roles: ["Administrator"], label: "On call" }];
  await connect({ loginUrl: `http://127.0.0.1:${port}/sso`, mappings });
  await admin.openTab("authentication");
  await admin.testSignIn("Ana").finally(stop);
  await admin.sees(/one text, such as "ops7ops@example.org"/);
  await admin.press("name: ops");
  await admin.unfold("Groups and roles");
  await expect(admin.page.getByRole("table", { name: "From value to group to role" })).toContainText(
    /ops\s*On call\s*Administrator/,
  );
  await admin.looksRight("child-element");
  await admin.press("Save");
  await admin.sees("Saved.");
  expect((await saved(api)).groups.childElement).toBe("name");
});
