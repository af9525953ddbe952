import { beforeEach, expect, test } from "vitest";
import { HOUR, MINUTE } from "@/lib/platform/time";
import { connect, errorResponse, KEYS, me, newKeys, samlSettings, signIn } from "@/test/support/idp";
import { startSite, travel } from "@/test/support/site";

const site = await startSite();
const { api } = site;
const [NEW_KEYS, WRONG_KEYS] = [await newKeys(), await newKeys()];
const WORKING = { access: { attribute: "app", values: ["yes"] } };
const MAPPINGS = [{ group: "Staff", roles: ["User"] }];
const save = (changes) => connect(api, { ...WORKING, ...changes });
const arrive = (nameId, changes) => signIn(site, { nameId, attributes: { app: ["yes"] }, ...changes });
async function everyoneArrives(changes) {
  for (const name of ["ana", "ben", "cy"]) await arrive(name, changes);
}
const recovery = () => api.must("GET", "/authentication/recovery");
let working;

beforeEach(async () => {
  await save();
  await everyoneArrives();
  working = (await recovery()).health.version;
});

test.each([
  [["certificates"], { certificates: [WRONG_KEYS.certificate] }],
  [["access"], { access: { attribute: "app", values: ["Yes"] } }],
  [["authnContexts"], { authnContexts: ["urn:mfa"] }],
  [["idpEntityId"], { idpEntityId: "urn:other" }],
  [["attributes.username"], { attributes: { username: "uid" } }],
  [["certificates", "access"], { certificates: [WRONG_KEYS.certificate], access: { attribute: "x", values: ["y"] } }],
])("a wrong save of %j is undone alone, and newer mappings stay", async (settings, wrong) => {
  await save(wrong);
  await everyoneArrives();
  await save({ ...wrong, mappings: MAPPINGS });
  const { outage, changes } = await recovery();
  expect(outage).toMatchObject({
    failing: true,
    cause: "gatehouse",
    next: { action: "restore", version: working, settings },
  });
  expect(changes.saves).toHaveLength(2);
  expect(Object.keys(changes.after)).toEqual(expect.arrayContaining([...settings, "mappings[Staff]"]));

  const restored = await api.must("POST", `/authentication/history/${working}/restore?only=${settings}`);
  expect(restored.saml.mappings).toEqual(MAPPINGS);
  expect((await recovery()).outage.next).toEqual({ action: "test" });
  expect(await me(await arrive("ana"))).not.toBeNull();
  expect((await recovery()).outage).toBeNull();
});

test.each([
  ["nothing", {}, "replace-certificate"],
  ["only mappings", { mappings: MAPPINGS }, "replace-certificate"],
  ["another wrong certificate", { certificates: [WRONG_KEYS.certificate] }, "replace-certificate"],
  ["a Metadata URL", { idpEntityId: "urn:idp", metadataUrl: "https://idp.example.org/metadata" }, "refresh-metadata"],
])("a new key at the IdP is never met with Restore, when %s was saved since", async (_, saved, action) => {
  await save(saved);
  await everyoneArrives({ keys: NEW_KEYS });
  const found = await recovery();
  expect(found.outage).toMatchObject({ cause: "idp", symptom: "certificate", verified: false, next: { action } });
  expect(JSON.stringify(found)).not.toContain(NEW_KEYS.certificate.split("\n")[5]);
});

test.each([
  ["drops the access attribute", { attributes: {} }, "idp", /send the attribute "app" .* the value "yes"/],
  ["names another audience", { audience: "urn:evil" }, "idp", /set the audience/],
  ["answers with an error", { make: errorResponse("RequestDenied") }, "idp", /look in the IdP's log/],
  ["seems to have another time", { now: Date.now() - HOUR }, "unknown", /check the IdP's clock/],
])("where the IdP %s, it says what to ask for", async (_, response, cause, request) => {
  await everyoneArrives(response);
  const { outage } = await recovery();
  expect(outage).toMatchObject({ cause, next: { action: "ask-idp" }, idpRequest: expect.stringMatching(request) });
  expect(outage.idpRequest).not.toContain("evil");
});

test("an error, which anyone can send, leads to a test first and never straight to Restore", async () => {
  await save({ authnContexts: ["urn:mfa"], forceAuthn: true });
  await everyoneArrives({ make: errorResponse("NoAuthnContext") });
  expect((await recovery()).outage).toMatchObject({
    cause: "unknown",
    next: { action: "test-earlier", settings: ["authnContexts", "forceAuthn"] },
  });
});

test.each([
  [true, "unknown"],
  [false, "idp"],
])(
  "after a new signing key of Gatehouse's, with signRequests %s, an error's cause is %s",
  async (signRequests, cause) => {
    await save({ signRequests });
    await everyoneArrives();
    await api.must("POST", "/keys", { use: "signing" });
    await everyoneArrives({ make: errorResponse("RequestDenied") });
    expect((await recovery()).outage).toMatchObject({ cause, next: { action: "ask-idp" } });
  },
);

test("a next signing key may be an error's cause only once it is activated", async () => {
  await save({ signRequests: true });
  await everyoneArrives();
  const { id } = await api.must("POST", "/keys", { use: "signing", activate: false });
  await everyoneArrives({ make: errorResponse("RequestDenied") });
  expect((await recovery()).outage.cause).toBe("idp");
  await api.must("POST", `/keys/${id}/activate`);
  expect((await recovery()).outage.cause).toBe("unknown");
});

test("a stranger's post neither blames the IdP, nor displaces the diagnosis of an outage", async () => {
  await arrive("mallory", { keys: WRONG_KEYS });
  expect((await recovery()).outage).toMatchObject({ failing: false, cause: "unknown" });

  await save({ access: { attribute: "app", values: ["Yes"] } });
  await everyoneArrives();
  await arrive("mallory", { keys: WRONG_KEYS });
  expect((await recovery()).outage).toMatchObject({ cause: "gatehouse", next: { settings: ["access"] } });
  travel(11 * MINUTE);
  await everyoneArrives({ keys: NEW_KEYS });
  expect((await recovery()).outage.symptom).toBe("certificate");
});

test("sign-ins from before a new key do not hide whom a later save refuses", async () => {
  const certificates = [NEW_KEYS.certificate];
  await save({ certificates });
  const saml = samlSettings({ certificates, access: { attribute: "app", values: ["vip"] } });
  const review = () => api.must("POST", "/authentication/replay", { provider: "saml", saml });
  expect(await review()).toMatchObject({ refusedCount: 0, alreadyRefused: 3 });
  await arrive("ana", { keys: NEW_KEYS, attributes: { app: ["yes", "vip"] } });
  const { refused, alreadyRefused } = await review();
  expect([refused.map(({ username, check }) => `${username} ${check}`).sort(), alreadyRefused]).toEqual([
    ["ben access", "cy access"],
    0,
  ]);
});

test("refusals of another kind from before a save are not part of the outage that it causes", async () => {
  await arrive("ana", { attributes: {} });
  await save({ idpEntityId: "urn:other" });
  await everyoneArrives();
  expect((await recovery()).outage).toMatchObject({ symptom: "issuer", attempts: 3 });
});

test("the review of a save that drops the access rule admits those whom it refused", async () => {
  await everyoneArrives({ attributes: {} });
  const review = (access) =>
    api.must("POST", "/authentication/replay", { provider: "saml", saml: samlSettings({ access }) });
  expect(await review(WORKING.access)).toMatchObject({ alreadyRefused: 3, admitted: { count: 0 } });
  expect(await review({ attribute: "other", values: ["x"] })).toMatchObject({ alreadyRefused: 0, notSimulated: 3 });
  expect(await review(null)).toMatchObject({ alreadyRefused: 0, admitted: { count: 3 } });
  await save({ access: null });
  expect(await me(await arrive("ana", { attributes: {} }))).not.toBeNull();
});

test("a second wrong save is diagnosed too, although the first has ended everyone's access", async () => {
  for (const value of ["Yes", "YES"]) {
    await save({ access: { attribute: "app", values: [value] } });
    await everyoneArrives();
    expect((await recovery()).outage.next).toMatchObject({ action: "restore", settings: ["access"] });
  }
});

test("one refused person is diagnosed, without calling it a failure", async () => {
  await arrive("ana", { attributes: {} });
  expect(await recovery()).toMatchObject({ health: { status: "ok" }, outage: { failing: false, people: 1 } });
});

test("only known settings can be restored, and only if they fit the others", async () => {
  const restore = (only) => api.call("POST", `/authentication/history/${working}/restore?only=${only}`);
  for (const only of ["__proto__", ""]) expect((await restore(only)).status).toBe(400);
  await save({ idpEntityId: "urn:idp", metadataUrl: "https://idp.example.org/metadata" });
  expect((await restore("idpEntityId")).status).toBe(400);
  expect((await api.must("GET", "/authentication")).saml.certificates).toEqual([KEYS.certificate]);
});
