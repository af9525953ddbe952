import { describe, expect, test } from "vitest";
import { connect } from "@/test/support/idp";
import { SAVED_FORMS } from "@/test/support/saved-forms";
import { startSite } from "@/test/support/site";

const { api, address } = await startSite();
const read = async (file, query = {}) =>
  (await api.call("POST", `/authentication/read-mappings?${new URLSearchParams(query)}`, Buffer.from(file))).body;
const exported = async () =>
  (await fetch(`${address}/controller/api/v1/authentication/mappings?format=csv`, { headers: api.credentials })).text();

describe("chosen columns", () => {
  const ENTRA = { groupColumn: "id", labelColumn: "displayName" };
  const FILE = 'id,displayName,mail\nid-1,"Büro, Köln",\nid-2,Ops,ops@example.org\n';
  const FILES = [
    ...Object.entries(SAVED_FORMS).map(([name, save]) => [name, save(FILE)]),
    ["PowerShell's first line", `#TYPE Microsoft.Graph.Group\r\n${FILE}`],
    ["a title", `Groups, 2026\n\n${FILE}`],
    ["semicolons", "sep=;\nOur groups;;\nid;displayName;mail\nid-1;Büro, Köln;\n;;\nid-2;Ops;ops@example.org"],
    ["tabs", "id\tdisplayName\tmail\nid-1\tBüro, Köln\t\nid-2\tOps\tops@example.org"],
    ["Windows-1252", Buffer.from(FILE, "latin1")],
  ];

  test.each(FILES)("a file with %s has its columns offered, and gives the same rows", async (_, file) => {
    expect((await read(file)).columns).toEqual(["id", "displayName", "mail"]);
    const { mappings, warnings } = await read(file, ENTRA);
    expect(mappings).toEqual([
      { group: "id-1", roles: [], label: "Büro, Köln" },
      { group: "id-2", roles: [], label: "Ops" },
    ]);
    expect(warnings[0]).toContain("No column was read as roles");
  });

  test.each([
    ["in any letter case", "Name (DE),Rechte\nA,User", { groupColumn: " name (de)", rolesColumn: "RECHTE" }],
    ["beside the usual Roles", "id,Roles\nA,User", { groupColumn: "id" }],
    ["beside the usual Group", "Group,Rights\nA,User", { rolesColumn: "Rights" }],
    ["in place of the usual ones", "Group,Roles,id,Rights\nx,y,A,User", { groupColumn: "id", rolesColumn: "Rights" }],
    ["for one purpose only", "Label,Match\nA,User", { groupColumn: "Label", rolesColumn: "Match" }],
  ])("they are read %s", async (_, file, query) => {
    expect(await read(file, query)).toEqual({ mappings: [{ group: "A", roles: ["User"] }], warnings: [] });
  });

  test("rows that have nothing in the chosen column are named", async () => {
    const query = { groupColumn: "mail" };
    expect((await read(FILE, query)).warnings).toContain("Line 2: it has no group, and was left out.");
    expect((await read("id,mail\nid-1,", query)).warnings[0]).toContain("No row has anything in the column");
  });

  test.each([
    [FILE, { groupColumn: "objectId" }, "groupColumn", /no column "objectId".*"id", "displayName", "mail"/],
    [FILE, { ...ENTRA, rolesColumn: "Rights" }, "rolesColumn", /no column "Rights"/],
    [FILE, { ...ENTRA, labelColumn: "name", header: "optional" }, "labelColumn", /no column "name"/],
    [FILE, { groupColumn: "id", rolesColumn: "ID" }, "rolesColumn", /different columns/],
    ["\r\n", ENTRA, "", /file is empty/],
    ["id,id\nA,B", { groupColumn: "id" }, "", /more than one column/],
    ["id,Role,Roles\nA,User,User", { groupColumn: "id" }, "", /more than one column for roles/],
  ])("a choice that does not fit is refused with its cause: %$", async (file, query, path, cause) => {
    expect((await read(file, query)).errors).toEqual([{ path, message: expect.stringMatching(cause) }]);
  });
});

describe("the column Label", () => {
  test("is exported only where a row has one, holds no formula, and reads back", async () => {
    const plain = { group: "B", roles: ["User"] };
    await connect(api, { mappings: [plain] });
    expect(await exported()).toBe('"Group","Roles"\r\n"B","User"\r\n');
    const mappings = [{ group: "A*", roles: ["User"], match: "wildcard", label: '=1+1, "x"' }, plain];
    await connect(api, { mappings });
    const file = await exported();
    expect(file).toContain(`"Match","Label"\r\n"A*","User","wildcard","'=1+1`);
    expect(await read(file)).toEqual({ mappings, warnings: [] });
  });

  test.each([
    [`A,User,${"x".repeat(101)}`, `${"x".repeat(99)}…`, "up to 100 characters"],
    ['A,User,"two\r\nlines"', "two lines", "one line"],
    ["A,User,First\nA,User,Second", "First", 'the label "First" already'],
    ["A,User,First\n,,Second", "First", "Line 3: it has no group"],
  ])("says what it could not keep, and can be saved: %$", async (rows, label, cause) => {
    const { mappings, warnings } = await read(`Group,Roles,Label\n${rows}`);
    expect(warnings).toEqual([expect.stringContaining(cause)]);
    expect((await connect(api, { mappings })).saml.mappings).toEqual([{ group: "A", roles: ["User"], label }]);
  });
});

describe("a question mark", () => {
  const CAUSE = /Export-Csv.*-Encoding UTF8/;

  test.each(["B?ro,User,", "Caf?,User,", "???,User,", "id-1,User,B?ro", "B?ro,User,\nKöln,User,"])(
    "in %j gets a warning, also before many others",
    async (rows) => {
      const others = Array.from({ length: 60 }, (_, n) => `Team ${n},,`).join("\n");
      expect((await read(`Group,Roles,Label\n${others}\n${rows}`)).warnings[0]).toMatch(CAUSE);
    },
  );

  test("that is probably meant gets none", async () => {
    await connect(api, { mappings: [{ group: "a?b", roles: [] }] });
    expect((await read("Group,Roles\na?b,User\nWer? Köln,User")).warnings).toEqual([]);
  });

  test("in the label of a saved group gets a warning", async () => {
    await connect(api, { mappings: [{ group: "id-1", roles: [] }] });
    expect((await read("Group,Roles,Label\nid-1,User,B?ro")).warnings).toEqual([expect.stringMatching(CAUSE)]);
  });

  test("in an unknown role names the cause, and that role is not offered", async () => {
    expect(await read("Group,Roles\nA,Pr?fer")).toMatchObject({
      detail: expect.stringMatching(CAUSE),
      missingRoles: [],
    });
  });
});

describe("missing roles", () => {
  const fileWith = (roles) => ["Group,Roles", ...roles.map((role, n) => `Team ${n},${role}`)].join("\n");

  test.each([6, 80])("all %i are named", async (length) => {
    const roles = Array.from({ length }, (_, n) => `Role ${n}`);
    const { detail, missingRoles } = await read(fileWith(roles));
    expect(missingRoles).toEqual(roles);
    expect(roles.filter((role) => !detail.includes(`"${role}"`))).toEqual([]);
  });

  test("each is offered once, and only if it can be a role", async () => {
    const roles = ["Buyer", "BUYER | User", '"User, Administrator"', "x".repeat(101), '"Sales, EMEA"', '"Audit; Help"'];
    expect((await read(fileWith(roles))).missingRoles).toEqual(["Buyer", "Sales, EMEA"]);
  });
});
