import { expect, test } from "vitest";
import { findAccount } from "@/lib/accounts/find";
import { db } from "@/lib/database/client";
import { insertAccount } from "@/lib/installation/create-account";
import { openDatabase } from "../support/site";

await openDatabase({ GATEHOUSE_ACCOUNT: "first" });

test("a single-tenant server keeps to its own account when a command adds another", async () => {
  await insertAccount({ name: "added", via: "command line" });
  expect(await findAccount("added")).toBeNull();
  expect((await findAccount("FIRST")).name).toBe("first");
});

test("that is the oldest one, whichever row the database has first", async () => {
  await db().account.updateMany({ where: { name: "added" }, data: { createdAt: new Date(0) } });
  expect((await findAccount(null)).name).toBe("added");
});
