import { expect, test } from "vitest";
import { db } from "@/lib/database/client";
import { checkStart, completeSetup } from "@/lib/installation/first-start";
import { openDatabase, PASSWORD } from "@/test/support/site";

await openDatabase();

test("the set-up page refuses a common password, whatever the policy", async () => {
  const token = new URL((await checkStart()).setupLink).searchParams.get("token");
  await expect(completeSetup(token, { username: "one", password: "password123" })).rejects.toMatchObject({
    errors: [{ path: "password", message: expect.stringContaining("attackers try first") }],
  });
  expect(await db().user.count()).toBe(0);
});

test("only the printed link makes the first administrator, and only once", async () => {
  const token = new URL((await checkStart()).setupLink).searchParams.get("token");
  const setUp = (offered, username) => completeSetup(offered, { username, password: PASSWORD });
  for (const wrong of ["", "x".repeat(token.length)]) {
    await expect(setUp(wrong, "intruder")).rejects.toThrow("This set-up link is wrong or has been used.");
  }
  expect(await db().user.count()).toBe(0);

  const outcomes = await Promise.allSettled([setUp(token, "one"), setUp(token, "two")]);
  expect(outcomes.map(({ status }) => status).sort()).toEqual(["fulfilled", "rejected"]);
  expect([await db().user.count(), await checkStart()]).toEqual([1, { setupLink: null }]);
});
