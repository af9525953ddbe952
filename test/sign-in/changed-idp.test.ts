// The IdP is turned off or deleted while a sign-in is under way.
import { expect, test } from "vitest";
import { me } from "@/test/support/idp";
import { startTwoIdps } from "@/test/support/migration";
import { stallInTransaction, stallNextTransaction } from "@/test/support/stall";

const { site, api, slug, named, halfSignIn, signInAt, refusal, changeIdp, configure } = await startTwoIdps();
const deleteIdp = () => api.must("DELETE", `/identity-providers/${slug("old")}`);

test("a response that was accepted before Disable opens no session after Enable", async () => {
  await signInAt("old", "ann");
  const { browser, completion } = await halfSignIn("old", "ann");
  for (const enabled of [false, true]) await changeIdp("old", { enabled });
  await browser.open(completion);
  expect(await me(browser)).toBeNull();
  expect(await refusal()).toContain("turned off");
});

test("a first sign-in whose IdP is deleted just before it is stored is refused", async () => {
  const { browser, completion } = await halfSignIn("old", "ann");
  const stall = stallNextTransaction();
  const completing = browser.open(completion);
  await stall.reached();
  await deleteIdp();
  stall.release();
  expect((await completing).status).toBe(403);
});

// SQLite runs one transaction at a time.
test.runIf(site.onPostgres)("so is one whose IdP is deleted in the middle of its transaction", async () => {
  await configure("old", { idpEntityId: "https://idp.example.org/metadata" });
  const { browser, completion } = await halfSignIn("old", "ann");
  const stall = stallInTransaction(/"workingVersion"/);
  const completing = browser.open(completion);
  await stall.reached();
  await deleteIdp();
  stall.release();
  expect((await completing).status).toBe(403);
  expect((await api.must("GET", `/users?q=${named("ann")}`)).items).toEqual([]);
});

test("so is a response that fails a check just as its IdP is deleted", async () => {
  await configure("old", { idpEntityId: "https://other.example.org" });
  const stall = stallNextTransaction();
  const signingIn = signInAt("old", "ann");
  await stall.reached();
  await deleteIdp();
  stall.release();
  expect((await signingIn).last.status).toBe(403);
});
