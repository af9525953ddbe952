// The Overview, branding, history, the access review, and what people and administrators look after themselves.
import { parse } from "csv-parse/sync";
import { describe, expect, test } from "vitest";
import { apiClient } from "@/demo/api-client";
import { deleteExpired } from "@/lib/installation/cleanup";
import { DAY } from "@/lib/platform/time";
import { connect, me, newKeys, signIn, verify } from "@/test/support/idp";
import { startSite, travel } from "@/test/support/site";

const site = await startSite();
const { api } = site;
const overview = () => api.must("GET", "/overview");
const STAFF = { mappings: [{ group: "Staff", roles: ["User"] }] };
const staff = (nameId, more) => signIn(site, { nameId, attributes: { groups: ["Staff"], ...more } });

async function download(path) {
  const response = await fetch(`${site.address}/controller/api/v1${path}`, { headers: api.credentials });
  const bytes = Buffer.from(await response.arrayBuffer());
  expect([response.headers.get("content-type"), bytes.toString("hex", 0, 3)]).toEqual([
    "text/csv; charset=utf-8",
    "efbbbf",
  ]);
  return parse(bytes, { bom: true, columns: true });
}

test("the Overview follows the real state", async () => {
  expect(Object.values((await overview()).setUp)).toEqual([false, false, false, false, false]);
  await connect(api, STAFF);
  await api.must("POST", "/applications", { name: "Wiki", url: "https://wiki.example.org", roles: ["User"] });
  expect((await overview()).attention).toMatchObject([{ text: expect.stringContaining('ever asked about "Wiki"') }]);
  await verify(await staff("ana"), "&app=wiki");
  const keys = await newKeys();
  for (const _ of [1, 2]) await signIn(site, { keys });
  await site.logIn("nobody");
  await expect
    .poll(async () => (await overview()).setUp)
    .toEqual({ connected: true, tested: true, mapped: true, protected: true, secured: false });
  const { days, causes } = await overview();
  expect([days.length, ...["accepted", "refused"].map((key) => days.reduce((sum, day) => sum + day[key], 0))]).toEqual([
    30, 1, 3,
  ]);
  expect(causes).toMatchObject([
    { cause: "saml:signature", count: 2, verified: false },
    { cause: "local:password", count: 1 },
  ]);
  expect((await api.must("GET", "/sign-ins?cause=saml:signature")).items).toHaveLength(2);
  travel(31 * DAY);
  expect((await overview()).causes).toEqual([]);
});

test("branding reaches the refusal pages as text, and only a picture can be the logo", async () => {
  const branding = { name: "Ac<me>", signInLabel: "Go", help: "Call <b>4357</b>" };
  expect(await api.must("PUT", "/branding", branding)).toEqual(branding);
  const png = Buffer.from("89504e470d0a1a0aff00fe", "hex");
  await api.must("PUT", "/branding/logo", png);
  expect((await api.call("PUT", "/branding/logo", Buffer.from("<svg onload='x'/>"))).status).toBe(400);
  expect((await api.call("PUT", "/branding/logo", Buffer.concat([png, Buffer.alloc(600_000)]))).status).toBe(413);
  const pages = [
    (await signIn(site, { issuer: "other" })).last,
    await verify(await signIn(site, { nameId: "outsider" }), "&app=wiki"),
  ];
  for (const { text } of pages) expect(text).toMatch(/\/controller\/logo\?.*Ac&lt;me&gt;.*Call &lt;b&gt;/s);
  const logo = await fetch(`${site.address}/controller/logo`);
  expect([logo.headers.get("content-type"), Buffer.from(await logo.arrayBuffer())]).toEqual(["image/png", png]);
  await api.must("DELETE", "/branding/logo");
  expect([(await fetch(`${site.address}/controller/logo`)).status, await api.must("GET", "/branding")]).toEqual([
    404,
    branding,
  ]);
});

describe("history", () => {
  const newest = async () => (await api.must("GET", "/authentication/history")).items[0];

  test("a restore brings a version back as the newest, unless someone saved meanwhile", async () => {
    const [good, { version }] = [await connect(api, STAFF), await newest()];
    await connect(api, { certificates: [(await newKeys()).certificate] });
    expect([await me(await staff("ana")), Object.keys((await newest()).after)]).toEqual([
      null,
      ["certificates", "mappings[Staff]"],
    ]);
    const path = `/authentication/history/${version}/restore`;
    expect((await api.call("POST", path, undefined, { "if-match": `"${version}"` })).status).toBe(412);
    const { body, headers } = await api.call("POST", path);
    expect([body, headers.get("etag"), await newest()]).toMatchObject([
      good,
      `"${version + 2}"`,
      { version: version + 2, actor: "admin" },
    ]);
    expect((await me(await staff("ana"))).username).toBe("ana");
    for (const odd of ["999", "x", "99999999999"])
      expect((await api.call("POST", `/authentication/history/${odd}/restore`)).status).toBe(404);
  });

  test("it follows a renamed role, and gives no role that has only taken a deleted one's name", async () => {
    const [kept, gone] = [
      await api.must("POST", "/roles", { name: "Kept" }),
      await api.must("POST", "/roles", { name: "Gone" }),
    ];
    await connect(api, { mappings: [{ group: "g", roles: ["Kept", "Gone"] }] });
    const { version } = await newest();
    await api.must("PATCH", `/roles/${kept.id}`, { name: "Renamed" });
    await api.must("DELETE", `/roles/${gone.id}`);
    await api.must("POST", "/roles", { name: "Gone" });
    for (const each of [version, version + 1])
      expect((await api.must("POST", `/authentication/history/${each}/restore`)).saml.mappings).toEqual([
        { group: "g", roles: ["Renamed"] },
      ]);
  });
});

test("the access review lists who has access and why, pages without a gap, and exports text as text", async () => {
  await connect(api, STAFF);
  await api.must("POST", "/applications", { name: 'Büro; "A"', url: "https://office.example.org", roles: ["User"] });
  await staff("=cmd|' /C calc'!A0", { name: ["+Zoë, 100%"] });
  await api.must("PATCH", `/users/${(await me(await staff("former"))).id}`, { disabled: true });
  const rows = await download("/access-review?format=csv");
  expect(rows.map(({ Username }) => Username)).toEqual(["ana", "ana", "'=cmd|' /C calc'!A0", "'=cmd|' /C calc'!A0"]);
  expect(rows[3]).toMatchObject({
    Name: "'+Zoë, 100%",
    Application: 'Büro; "A"',
    Role: "User",
    Reason: 'From the group "Staff", sent at sign-in',
  });
  const first = await api.must("GET", "/access-review?limit=3");
  const second = await api.must("GET", `/access-review?limit=3&cursor=${first.next}`);
  expect([...first.items, ...second.items]).toEqual((await api.must("GET", "/access-review")).items);
  const explain = (name) => api.must("GET", `/access-review/explain?application=wiki&username=${name}`);
  expect([await explain("ANA"), await explain("former"), await explain("outsider")]).toMatchObject([
    { mayEnter: true },
    { mayEnter: false, reason: expect.stringContaining("disabled") },
    { mayEnter: false, reason: expect.stringContaining('groups "Staff"') },
  ]);
});

test("people see and end their own sessions, and nobody else's", async () => {
  const [desk, phone, other] = [await staff("twice"), await staff("twice"), await staff("ana")];
  const { items } = await site.cookieApi(desk).must("GET", "/me/sessions");
  expect(items).toMatchObject([{ current: false, client: "A browser, from 127.0.0.1" }, { current: true }]);
  expect((await site.cookieApi(other).call("DELETE", `/me/sessions/${items[0].id}`)).status).toBe(404);
  await site.cookieApi(desk).must("DELETE", `/me/sessions/${items[0].id}`);
  expect([await me(phone), (await me(desk)).username]).toEqual([null, "twice"]);
});

test("an API token stops at its expiry", async () => {
  const create = (expiresAt) => api.call("POST", "/tokens", { name: "Short", username: "admin", expiresAt });
  expect([(await create("2020-01-01")).status, (await create("soon")).status]).toEqual([400, 400]);
  const short = apiClient(site.address, {
    authorization: `Bearer ${(await create(new Date(Date.now() + DAY))).body.token}`,
  });
  expect((await short.call("GET", "/me")).status).toBe(200);
  travel(DAY + 1000);
  expect([(await short.call("GET", "/me")).status, (await api.call("GET", "/me")).status]).toEqual([401, 200]);
});

test("a token cannot expire in the year 10000, which the databases cannot hold", async () => {
  const create = (expiresAt) => api.call("POST", "/tokens", { name: "Long", username: "admin", expiresAt });
  expect(await create("9999-12-31T23:59:59-05:00")).toMatchObject({
    status: 400,
    body: { errors: [{ path: "expiresAt" }] },
  });
  const { token } = (await create("9999-12-31T23:59:59Z")).body;
  expect((await apiClient(site.address, { authorization: `Bearer ${token}` }).call("GET", "/me")).status).toBe(200);
});

test("the audit log exports whole, and is trimmed only once that is asked for", async () => {
  const all = (await api.must("GET", "/audit?limit=1000")).items;
  expect((await download("/audit?format=csv")).map(({ Action }) => Action)).toEqual(all.map(({ action }) => action));
  travel(400 * DAY);
  await deleteExpired(Date.now());
  expect((await api.must("GET", "/audit?limit=1000")).items).toEqual(all);
  await api.must("PUT", "/audit/retention", { days: 365 });
  await deleteExpired(Date.now());
  expect((await api.must("GET", "/audit")).items).toMatchObject([{ action: "audit.retention" }]);
});
