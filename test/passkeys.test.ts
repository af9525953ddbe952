// With an authenticator made here, which can lie. e2e/system/first-day.spec.ts uses Chromium's.
import { createHash, generateKeyPairSync, randomBytes, sign } from "node:crypto";
import { isoCBOR } from "simplewebauthn-server/helpers";
import { expect, test } from "vitest";
import { requireAccount } from "@/lib/accounts/find";
import { MINUTE } from "@/lib/core/time";
import { createAccount } from "@/lib/installation/create-account";
import { passkeyRequest, signInByPasskey } from "@/lib/sign-in/local/passkeys";
import { PASSWORD, startSite, travel } from "./support/site";

const site = await startSite({ GATEHOUSE_MULTI_TENANT: "true" });
await createAccount({ name: "other", username: "boss", password: PASSWORD });
const [account, other] = [await requireAccount("default"), await requireAccount("other")];
const hash = (data) => createHash("sha256").update(data).digest();
const text = (bytes) => Buffer.from(bytes).toString("base64url");
const clientData = (type, challenge, origin = site.url) => Buffer.from(JSON.stringify({ type, challenge, origin }));
const authData = (flags, rpID = "localhost") => Buffer.concat([hash(rpID), Buffer.from([flags, 0, 0, 0, 0])]);
const newKey = () => generateKeyPairSync("ec", { namedCurve: "P-256" });

async function enrol(username) {
  const user = await site.addUser(username);
  const own = site.cookieApi(await site.logIn(username));
  const [{ publicKey, privateKey }, id] = [newKey(), randomBytes(16)];
  const { x, y } = publicKey.export({ format: "jwk" });
  const cose = isoCBOR.encode(
    new Map([
      [1, 2],
      [3, -7],
      [-1, 1],
      [-2, Buffer.from(x, "base64url")],
      [-3, Buffer.from(y, "base64url")],
    ]),
  );
  const credential = (response) => ({ id: text(id), rawId: text(id), type: "public-key", response });
  const attested = Buffer.concat([authData(0x45), Buffer.alloc(16), Buffer.from([0, 16]), id, cose]);
  const attestationObject = text(
    isoCBOR.encode(
      new Map([
        ["fmt", "none"],
        ["attStmt", new Map()],
        ["authData", attested],
      ]),
    ),
  );
  const register = (challenge) =>
    own.call("POST", "/me/passkeys", {
      name: "Key",
      credential: credential({ attestationObject, clientDataJSON: text(clientData("webauthn.create", challenge)) }),
    });

  expect((await register((await passkeyRequest(account)).challenge)).status).toBe(400);
  expect(
    (await register((await own.must("POST", "/me/passkeys/begin", { currentPassword: PASSWORD })).challenge)).status,
  ).toBe(204);
  async function answer({ flags = 5, rpID, origin, key = privateKey, challenge, at = account } = {}) {
    const [data, client] = [
      authData(flags, rpID),
      clientData("webauthn.get", challenge ?? (await passkeyRequest(at)).challenge, origin),
    ];
    const signature = text(sign("sha256", Buffer.concat([data, hash(client)]), key));
    return JSON.stringify(credential({ authenticatorData: text(data), clientDataJSON: text(client), signature }));
  }
  return { user, own, answer, register };
}
const outcome = async (answer, at = account) =>
  (await signInByPasskey(at, await answer, site.callerOf(site.browser()))).kind;
const { answer } = await enrol("ana");

test("an answer signs in once, within five minutes, and in its own account", async () => {
  const [once, late] = [await answer(), await answer()];
  expect([await outcome(once), await outcome(once)]).toEqual(["signed-in", "refused"]);
  expect([await outcome(answer(), other), await outcome(answer({ at: other }))]).toEqual(["refused", "refused"]);
  travel(6 * MINUTE);
  expect(await outcome(late)).toBe("refused");
});

test.each([
  ["an unverified user", { flags: 1 }],
  ["another origin", { origin: "https://evil.example.org" }],
  ["another site's ID", { rpID: "evil.example.org" }],
  ["another key", { key: newKey().privateKey }],
  ["a challenge that we did not make", { challenge: text(randomBytes(40)) }],
])("an answer with %s is refused", async (_, lie) => {
  expect(await outcome(answer(lie))).toBe("refused");
});

test("nonsense is refused, as are a disabled user and a passkey that was removed or cleared", async () => {
  for (const nonsense of ["", "null", '{"id":7}', JSON.stringify({ id: JSON.parse(await answer()).id })])
    expect(await outcome(nonsense)).toBe("refused");
  const [bo, cy, di] = [await enrol("bo"), await enrol("cy"), await enrol("di")];
  const path = `/me/passkeys/${(await cy.own.must("GET", "/me/passkeys")).items[0].id}`;
  expect((await di.own.call("DELETE", path)).status).toBe(404);
  await site.api.must("PATCH", `/users/${bo.user.id}`, { disabled: true });
  await cy.own.must("DELETE", path);
  await site.api.must("PATCH", `/users/${di.user.id}`, { passkeys: false });
  for (const each of [bo, cy, di]) expect(await outcome(each.answer())).toBe("refused");
});

test("a change of password voids a set-up that is under way", async () => {
  const { own, register } = await enrol("ed");
  await own.must("DELETE", `/me/passkeys/${(await own.must("GET", "/me/passkeys")).items[0].id}`);
  const { challenge } = await own.must("POST", "/me/passkeys/begin", { currentPassword: PASSWORD });
  await own.must("PUT", "/me/password", { currentPassword: PASSWORD, password: `${PASSWORD}!` });
  expect((await register(challenge)).status).toBe(400);
});
