import { expect, test } from "vitest";
import { textIn } from "@/lib/platform/i18n/languages";
import { errorText, translateError } from "@/lib/platform/i18n/translate-error";
import { connect, errorResponse, signIn, verify } from "@/test/support/idp";
import { addClient } from "@/test/support/oidc";
import { PASSWORD, startSite } from "@/test/support/site";

const site = await startSite();
const { api } = site;
await connect(api, { defaultRoles: ["Dashboard Viewer"] });
const client = await addClient(api, site.address);
const wiki = await api.must("POST", "/applications", {
  name: "Wiki",
  url: "https://wiki.example.org",
  roles: ["User"],
});

const languageOf = ({ text }) => /<html lang="([^"]*)"/.exec(text)?.[1];
const accepting = (language) => ({ headers: { "accept-language": language } });

test.each([
  ["de-AT,en;q=0.5", "de"],
  ["en;q=0.2, ja", "ja"],
  ["pt-PT", "pt-BR"],
  ["nl, fr;q=0.8", "fr"],
  ["es;q=0", "en"],
  ["*", "en"],
  [";;,q=,-", "en"],
  ['"><script>', "en"],
  ["__proto__", "en"],
  ["x,".repeat(4000), "en"],
])("Accept-Language %# gets its language", async (header, language) => {
  expect(languageOf(await site.browser().open("/controller/logout", accepting(header)))).toBe(language);
});

test("the person's choice goes before ui_locales, and that before Accept-Language", async () => {
  const browser = await signIn(site);
  const refusal = (more) => browser.open(client.authUrl(more), accepting("fr")).then(languageOf);
  expect([await refusal(), await refusal({ ui_locales: "nl es ja" }), await refusal({ ui_locales: "nl" })]).toEqual([
    "fr",
    "es",
    "fr",
  ]);
  await browser.open("/controller/language?lang=de");
  expect(await refusal({ ui_locales: "es" })).toBe("de");
  await browser.open("/controller/language?lang=../x");
  expect(await refusal()).toBe("de");
});

test("ui_locales holds for a refusal that comes back from the IdP", async () => {
  const browser = site.browser();
  const { headers } = await browser.open(client.authUrl({ ui_locales: "ja" }));
  const asked = await browser.begin(new URL(headers.location).search.slice(1));
  const page = await browser.finish(asked, errorResponse("Responder")(asked));
  expect(page.text).toContain(textIn("ja")("refusal.status"));
});

test("the choice reaches a refusal on an application's host, which does not get the cookie", async () => {
  const browser = await signIn(site);
  await browser.open("/controller/language?lang=ja");
  const earlier = site.browser();
  await earlier.open("/controller/language?lang=ja");
  for (const each of [browser, await signIn(site, { browser: earlier })]) {
    each.jar.delete("gatehouse.language");
    expect(languageOf(await verify(each, `&app=${wiki.slug}`))).toBe("ja");
  }
});

test.each([
  ["/controller/login?local=1", "/controller/login?local=1"],
  ["https://wiki.example.org/page?a=1", "https://wiki.example.org/page?a=1"],
  ["https://elsewhere.example.org/controller", "/controller"],
  ["//elsewhere.example.org/controller", "/controller"],
  ["/\\elsewhere.example.org/controller", "/controller"],
])("the menu returns from %s to %s", async (next, location) => {
  const query = new URLSearchParams({ lang: "de", accountName: "default", next });
  expect((await site.browser().open(`/controller/language?${query}`)).headers.location).toBe(location);
});

test("the API stays in English", async () => {
  const { text } = await site.browser().open("/controller/api/v1/me", accepting("de"));
  expect(text).toBe((await site.browser().open("/controller/api/v1/me")).text);
});

test("the errors that an end user can cause have messages of their own", async () => {
  await site.addUser("erin");
  const own = site.cookieApi(await site.logIn("erin"));
  const failure = async (method, path, body) => (await own.call(method, path, body)).body.errors[0].message;
  const errors = [
    await failure("PUT", "/me/password", { currentPassword: "wrong", password: PASSWORD }),
    await failure("PUT", "/me/password", { currentPassword: PASSWORD, password: "short" }),
    await failure("PUT", "/me/second-factor", { enrolment: "x", code: "1" }),
    await failure("POST", "/me/application-tokens", { name: "", application: "wiki" }),
    await failure("POST", "/me/application-tokens", { name: "x".repeat(500), application: "wiki" }),
    await failure("POST", "/me/application-tokens", {
      name: "x",
      application: "wiki",
      expiresAt: "2020-01-01T00:00:00Z",
    }),
  ];
  for (let attempt = 0; attempt < 7; attempt++)
    errors.push((await site.logIn("erin", { password: "wrong" })).last.message);
  expect(errors.at(-1)).toContain("Too many");
  expect(errors.filter((error) => !translateError(textIn("de"), error))).toEqual([]);
});

test("any other error keeps its cause", () => {
  expect(errorText(textIn("de"), "It is odd.")).toBe(`${textIn("de")("errors.notAccepted")} (It is odd.)`);
  expect(errorText(textIn("en"), "It is odd.")).toBe("It is odd.");
});
