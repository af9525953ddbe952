import { expect, test } from "./support/fixtures";

test("each role rule gives its roles with the reason, and manual changes survive", async ({
  admin,
  connect,
  people,
  visitor,
}) => {
  await connect();
  const [bruno, chiyo] = [await visitor(), await visitor()];
  const openUser = async (name, kind) => {
    await admin.openTab(`users?q=${name}&provider=${kind}`);
    await admin.page.getByRole("main").getByRole("link", { name, exact: true }).click();
  };

  await test.step("group: the role goes with the group, and a manual one stays", async () => {
    await bruno.signInAtIdp("Bruno");
    await expect(bruno.card("Your roles")).toContainText('DB Monitoring AdministratorFrom the group "Databases"');
    await openUser("bruno", "saml");
    await admin.field("Role to assign").selectOption("Administrator");
    await admin.press("Assign role");
    await admin.sees("Assigned manually");
    await admin.looksRight("user");
    people[1].attributes.groups = ["Engineering"];
    await bruno.signInAtIdp("Bruno");
    await expect(bruno.card("Your roles")).toContainText("AdministratorAssigned manually");
    await expect(bruno.card("Your roles")).not.toContainText("DB Monitoring");
  });

  await test.step("default: copied once, and a removed one stays removed", async () => {
    await chiyo.signInAtIdp("Chiyo");
    await expect(chiyo.card("Your roles")).toContainText("UserFrom the Default Permissions");
    await openUser("chiyo", "saml");
    await admin.press("Remove User");
    await admin.sees("This user has no role.");
    await chiyo.signInAtIdp("Chiyo");
    await chiyo.sees("You have no role yet");
  });

  await test.step("local user: the roles of a same-named local user", async () => {
    await admin.openTab("users");
    await admin.press("Create local user");
    await admin.fill({ Username: "Chiyo", Email: "no address", Password: "short" });
    await admin.field("Workflow Executor").check();
    await admin.press("Create");
    await expect(admin.field("Password")).toHaveAccessibleDescription(/Use at least 8 characters/);
    await admin.looksRight("create-user");
    await admin.fill({ Email: "", Password: "long enough now" });
    await admin.press("Create");
    await admin.sees("Yes, with a SAML user of the same name");
    await chiyo.open();
    await expect(chiyo.card("Your roles")).toContainText("Workflow ExecutorFrom the local user of the same name");
  });

  await test.step("disabling ends the session, and the last administrator stays", async () => {
    await openUser("bruno", "saml");
    await admin.press("Disable");
    await admin.press("Disable user");
    await admin.sees("This user is disabled");
    await bruno.open();
    await expect(bruno.page).toHaveURL(/login/);
    await openUser("admin", "local");
    await admin.press("Delete");
    await admin.press("Delete user");
    await admin.sees("This is the last enabled local Account Administrator");
    await admin.openTab("users");
    await admin.looksRight("users");
  });
});

test("roles are created, renamed and deleted, and deleting says what goes too", async ({
  admin,
  api,
  connect,
  visitor,
}) => {
  await connect();
  await (await visitor()).signInAtIdp("Bruno");
  await admin.openTab("roles");
  await admin.press("Create role");
  await admin.fill({ Name: "user" });
  await admin.press("Create");
  await expect(admin.field("Name")).toHaveAccessibleDescription(/already a role named "User"/);
  await admin.fill({ Name: "Auditor", Description: "Reads the books." });
  await admin.press("Create");
  await admin.press("Edit Dashboard Viewer");
  await admin.fill({ Name: "Viewer" });
  await admin.press("Save");
  await expect(admin.page.getByRole("row", { name: /^Viewer/ })).toContainText("1 personEngineering");
  await admin.looksRight("roles");

  await admin.press("Delete Viewer");
  await expect(admin.scope).toContainText('1 person loses it at once.It leaves the mappings of "Engineering".');
  await admin.looksRight("delete-role");
  await admin.press("Delete role");
  await expect(admin.page.getByRole("dialog")).toHaveCount(0);
  expect((await api.must("GET", "/authentication")).saml.mappings[1].roles).toEqual(["Workflow Executor"]);
  await admin.openTab("audit?q=role.update");
  await admin.press(/^Details of Role renamed/);
  await expect(admin.page.getByRole("table", { name: "Changes" })).toContainText("NameDashboard ViewerViewer");
  await admin.looksRight("audit");
});

test("a token is shown once, works, and stops when revoked", async ({ admin, api, gatehouse }) => {
  await api.must("DELETE", `/tokens/${(await api.must("GET", "/tokens")).items[0].id}`);
  await admin.openTab("tokens");
  await admin.looksRight("tokens-empty");
  await admin.press("Create token");
  await admin.fill({ Name: "Terraform" });
  await admin.press("Create");
  const token = await admin.scope.locator("code").innerText();
  const status = async () =>
    (await fetch(`${gatehouse.address}/controller/api/v1/users`, { headers: { authorization: `Bearer ${token}` } }))
      .status;
  expect(await status()).toBe(200);
  await admin.page.reload();
  expect(await admin.page.content()).not.toContain(token);
  await admin.looksRight("tokens");
  await admin.press("Revoke Terraform");
  await admin.press("Revoke token");
  await admin.sees("No tokens yet");
  expect(await status()).toBe(401);
});

for (const name of [`<b>O'Neil & "Sons"</b>`, "=1+1"]) {
  test(`${name} stays text everywhere`, async ({ admin, api, connect, gatehouse, people, visitor }) => {
    await api.must("POST", "/roles", { name, description: name });
    await api.must("POST", "/tokens", { name, username: "admin" });
    const application = await api.must("POST", "/applications", {
      name,
      slug: "odd",
      url: "http://localhost:9",
      roles: [name],
    });
    await api.must("POST", "/applications", { name, slug: "shut", url: "http://localhost:9", roles: [] });
    await connect({ mappings: [{ group: name, roles: [name] }] });
    people.splice(0, 3, { username: name, note: "Odd", attributes: { displayName: [name], groups: [name] } });
    const person = await visitor();
    await person.signInAtIdp("Odd");
    const [user] = (await api.must("GET", `/users?provider=saml&q=${encodeURIComponent(name)}`)).items;
    expect(user).toMatchObject({ username: name, groups: [name], roles: [{ name }] });
    await api.must("PUT", `/users/${user.id}/roles/${encodeURIComponent(name)}`);

    const tabs = [
      "authentication",
      "users",
      `users/${user.id}`,
      "roles",
      "applications",
      `applications/${application.id}`,
      "sign-ins",
      "audit",
      "tokens",
    ];
    const visits = [
      [person, ""],
      [person, "/auth/verify?app=shut"],
      ...tabs.map((tab) => [admin, `/settings/administration/${tab}`]),
    ];
    for (const [who, path] of visits) {
      await who.open(path);
      if (path.endsWith("authentication")) await expect(who.field("SAML Group")).toHaveValue(name);
      await who.sees(name);
      await expect(who.page.locator("b")).toHaveCount(0);
    }
    expect(JSON.parse((await gatehouse.run(["settings", "export"])).stdout).saml.mappings).toEqual([
      { group: name, roles: [name] },
    ]);
    expect(gatehouse.output).toContain(`"username":${JSON.stringify(name)}`);
  });
}
