import { expect, test } from "vitest";
import { connect } from "@/test/support/idp";
import { SAVED_FORMS } from "@/test/support/saved-forms";
import { startSite } from "@/test/support/site";

const { api, address } = await startSite();
const read = async (file) => (await api.call("POST", "/authentication/read-mappings", Buffer.from(file))).body;
const MAPPINGS = [
  { group: "Büro, Köln’s €", roles: ["User", "Administrator"] },
  { group: "Ops", roles: ["Dashboard Viewer"] },
];
const FILE = 'Group,Roles\n"Büro, Köln’s €",User | Administrator\nOps,Dashboard Viewer\n';

test.each([
  ...Object.entries(SAVED_FORMS).map(([name, save]) => [name, save(FILE)]),
  [
    "semicolons, a title and empty rows",
    "Our groups, 2026;;\n;;\nROLES;Note;group\nuser;x;Büro, Köln’s €\n\n;;\nADMINISTRATOR;;Büro, Köln’s €\ndashboard  viewer;;Ops",
  ],
  ["a code fence around it", `\`\`\`csv\n${FILE}\`\`\`\n`],
  ["tabs", "Role\tSAML Group\nUser|Administrator|\tBüro, Köln’s €\nDashboard Viewer\tOps"],
  ["Windows-1252", Buffer.from(FILE.replace("’", "\x92").replace("€", "\x80"), "latin1")],
])("a file with %s gives the same mappings", async (_, file) => {
  expect((await read(file)).mappings).toEqual(MAPPINGS);
});

test.each([
  ['Title\r\n\r\nGroup,Roles,Note\r\nA,User,"two\r\nlines"\r\nB,User|Usr', 'Line 6: there is no role "Usr"'],
  ["Group,Roles\nCN=A,OU=B,User", "Line 2: it has more cells"],
  ["Group,Roles\n,User", "Line 2: it has roles but no group"],
  ['Group,Roles\nA,User\n"B,User', "Line 3 opens a quotation mark"],
  ["Name,Rights\nA,User", "columns Group and Roles"],
  ["PK\x03\x04", "workbook"],
  [`Group,Roles${"\n".repeat(50_000)}`, "limit of 50,000 lines"],
])("a faulty file is refused with its line and cause: %$", async (file, cause) => {
  expect((await read(file)).detail).toContain(cause);
});

test("an export reads back as it was, and holds no formula", async () => {
  await api.must("POST", "/roles", { name: "A|B" });
  const mappings = [...MAPPINGS, { group: "=1+1", roles: ["A|B", "User"] }, { group: "'-x", roles: [] }];
  await connect(api, { mappings });
  const response = await fetch(`${address}/controller/api/v1/authentication/mappings?format=csv`, {
    headers: api.credentials,
  });
  const file = Buffer.from(await response.arrayBuffer());
  expect(file.toString()).toContain(`"'=1+1"`);
  expect(await read(file)).toEqual({ mappings, warnings: [expect.stringContaining("has no role")] });
});

test("roles whose names could be confused are read back as they were exported", async () => {
  for (const name of ["Read", "Write", "Read | Write", "Two  spaces", "Two spaces"])
    await api.must("POST", "/roles", { name });
  const mappings = [["Read", "Write"], ["Read | Write"], ["Two  spaces"], ["Two spaces"]].map((roles, n) => ({
    group: `G${n}`,
    roles,
  }));
  await connect(api, { mappings });
  const response = await fetch(`${address}/controller/api/v1/authentication/mappings?format=csv`, {
    headers: api.credentials,
  });
  expect((await read(await response.arrayBuffer())).mappings).toEqual(mappings);
});

test("a no-break space is read as a space with a note, unless a saved group has it", async () => {
  await connect(api, { mappings: [{ group: "Really\u00a0sent", roles: [] }] });
  expect(await read("Group,Roles\nIT\u00a0Admins,User\nReally\u00a0sent,User")).toEqual({
    mappings: [
      { group: "IT Admins", roles: ["User"] },
      { group: "Really\u00a0sent", roles: ["User"] },
    ],
    warnings: ['Line 2: a no-break space in "IT Admins" was read as a space.'],
  });
});

test("pasted rows need no header, and may have a role in each cell", async () => {
  const pasted = Buffer.from("Büro, Köln’s €\tUser\tAdministrator\r\nOps\tDashboard Viewer\t\r\n");
  expect((await api.must("POST", "/authentication/read-mappings?header=optional", pasted)).mappings).toEqual(MAPPINGS);
});

test("a pasted line is split at a comma only before roles", async () => {
  const text = "Finance,User\nSales, EMEA\nCN=Ops,DC=org;User|Administrator\nA,User\tAdministrator";
  const { mappings, warnings } = await api.must(
    "POST",
    "/authentication/read-mappings?header=optional",
    Buffer.from(text),
  );
  expect(mappings).toEqual([
    { group: "Finance", roles: ["User"] },
    { group: "Sales, EMEA", roles: [] },
    { group: "CN=Ops,DC=org", roles: ["User", "Administrator"] },
    { group: "A,User", roles: ["Administrator"] },
  ]);
  expect(warnings[0]).toContain("2 lines were split");
});

test("an unknown role is named once, and a list of errors that is cut off says so", async () => {
  const errorsOf = async (lines) =>
    (await api.call("POST", "/authentication/read-mappings", Buffer.from(["Group,Roles", ...lines].join("\n")))).body
      .errors;
  const lines = Array.from({ length: 100 }, (_, index) => `Team ${index},Usr`);
  expect(await errorsOf([...lines, "Last,Typo"])).toMatchObject([
    { message: expect.stringMatching(/^Line 2: .*"Usr"/) },
    { message: expect.stringMatching(/^Line 102: .*"Typo"/) },
  ]);
  expect((await errorsOf(lines.map((line, index) => line + index))).at(-1).message).toContain("more errors");
});
