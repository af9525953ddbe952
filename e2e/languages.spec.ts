import { readdirSync, readFileSync } from "node:fs";
import { Secret, TOTP } from "otpauth";
import { createTranslator } from "use-intl/core";
import { startProxy, startSampleApplication } from "@/demo/sample-application";
import { expect, test } from "./support/fixtures";

const messagesOf = (language) => JSON.parse(readFileSync(`messages/${language}.json`, "utf8"));
const textsOf = (language) => Object.values(messagesOf(language)).flatMap(Object.values);
const LANGUAGES = readdirSync("messages").map((file) => file.replace(".json", ""));

async function addWiki({ api, gatehouse }, roles) {
  const proxy = await startProxy(
    `${gatehouse.address}/controller/auth/verify?accountName=default&app=wiki`,
    await startSampleApplication(),
  );
  const url = `http://wiki.example.test:${proxy.port}`;
  await api.must("POST", "/applications", { name: "Wiki", url, roles, allowTokens: true });
  return url;
}

for (const language of LANGUAGES) {
  test(`each page that end users see is in ${language}`, async ({ api, connect, gatehouse, visitor }) => {
    test.slow();
    const t = createTranslator({ locale: language, messages: messagesOf(language) });
    const englishOnly = textsOf("en").filter((text) => text.includes(" ") && !textsOf(language).includes(text));
    const person = await visitor({ locale: language, timezoneId: "Asia/Tokyo" });
    const { page } = person;
    const check = async (name, text) => {
      await person.sees(text);
      await expect(page.locator("html")).toHaveAttribute("lang", language);
      const shown = await page.locator("body").innerText();
      expect(
        englishOnly.filter((each) => shown.includes(each)),
        name,
      ).toEqual([]);
      await person.looksRightOnPhone(`${language}-${name}`);
    };
    await connect();
    const wiki = await addWiki({ api, gatehouse }, ["Dashboard Viewer"]);
    await api.must("POST", "/users", { username: "erin", password: gatehouse.password, roles: ["Dashboard Viewer"] });

    await person.open("/logout");
    await check("signed-out", t("logout.noSession"));
    await person.open("/saml-complete?id=none");
    await check("refused", t("refusal.reference"));
    await person.open("/saml-auth");
    await check("wrong-method", t("errors.title"));
    await person.open("/saml-complete?rehearsed=matched");
    await check("rehearsal", t("login.rehearsalTitle"));
    await person.open("/auth/enter?accountName=default&app=none");
    await check("not-set-up", t("refusal.notSetUp"));
    await person.open("/nowhere");
    await check("not-found", t("errors.notFoundTitle"));

    await person.open("/login");
    await check("login", t("login.bySaml"));
    await person.follow(t("login.with", { idp: "SAML" }));
    await person.press(/Chiyo/);
    await check("home-saml", t("home.fromDefaults"));
    await page.goto(`${wiki}/page`);
    await check("no-access", t("refusal.noAccessTitle", { application: "Wiki" }));
    await person.openTab("users");
    await check("forbidden", t("refusal.consoleTitle"));
    await person.open("/logout");
    await check("logout", t("logout.question"));
    await person.open("/saml-logout?accountName=default&SAMLRequest=x");
    await check("logout-refused", t("logout.refusedTitle"));
    await person.press(t("logout.action"));
    await person.sees(t("login.signedOut"));

    const logIn = async (password) => {
      await person.fill({ [t("login.username")]: "erin", [t("login.password")]: password });
      await person.press(t("login.submit"));
    };
    await person.follow(t("login.useLocal"));
    await logIn("wrong");
    await check("wrong-password", t("login.wrongPassword"));
    await logIn(gatehouse.password);
    await check("home-local", t("methods.title"));
    const time = page.locator("time").first();
    const format = ([locale, at]) =>
      new Date(at).toLocaleString(locale, { dateStyle: "medium", timeStyle: "short", timeZone: "Asia/Tokyo" });
    await expect(time).toHaveText(await page.evaluate(format, [language, await time.getAttribute("datetime")]));

    await person.press(t("tokens.createLabel"));
    await person.press(t("tokens.create"));
    await check("token-form", t("fields.required"));
    await person.fill({ [t("ui.name")]: "git" });
    await person.press(t("tokens.create"));
    await check("token", t("ui.copyNow"));
    await person.press(t("ui.done"));
    await person.press(t("methods.changePassword"));
    await person.fill({ [t("methods.currentPassword")]: gatehouse.password, [t("methods.newPassword")]: "short" });
    await person.press(t("methods.change"));
    await check("password-form", t("fields.tooShort", { count: 8 }));
    await person.press(t("ui.cancel"));

    await api.must("PUT", "/local-login-policy?confirm=true", {
      requireSecondFactor: true,
      networks: [],
      refuseCommonPasswords: false,
    });
    await person.open();
    await check("second-factor", t("methods.required"));
    await person.press(t("methods.setUp"));
    await person.fill({ [t("methods.currentPassword")]: gatehouse.password });
    await person.press(t("ui.continue"));
    await check("scan", t("methods.scanHelp"));
    const secret = Secret.fromBase32(await person.scope.locator("code").innerText());
    await person.fill({ [t("login.code")]: new TOTP({ secret }).generate() });
    await person.press(t("methods.turnOn"));
    await check("recovery-codes", t("methods.recoveryHelp"));
    await person.open("/login?local=1");
    await logIn(gatehouse.password);
    await check("code", t("login.codeHelp"));
    await person.follow(t("login.startAgain"));
    await expect(person.field(t("login.password"))).toBeVisible();
  });
}

test("the language menu works without JavaScript, and the console stays in English", async ({ visitor }) => {
  for (const javaScriptEnabled of [false, true]) {
    const person = await visitor({ javaScriptEnabled });
    const html = person.page.locator("html");
    await person.signInLocally();
    await person.follow("Deutsch");
    await person.sees("Ihre Rollen");
    await expect(html).toHaveAttribute("lang", "de");
    await person.follow("Einstellungen");
    await expect(html).toHaveAttribute("lang", "en");
    await expect(person.page.getByRole("link", { name: "Skip to content" })).toHaveCount(1);
    await person.open("/login?local=1");
    await person.follow("日本語");
    await expect(person.page).toHaveURL(/login\?local=1$/);
    await expect(html).toHaveAttribute("lang", "ja");
  }
});

test("the login page gets no other language's messages", async ({ visitor }) => {
  const { page, gatehouse } = await visitor({ locale: "de" });
  const bodies = [];
  page.on("response", (response) => bodies.push(response.text()));
  await page.goto(`${gatehouse.url}/controller/login`, { waitUntil: "networkidle" });
  const sent = (await Promise.all(bodies)).join("");
  expect(LANGUAGES.filter((language) => sent.includes(messagesOf(language).login.codeHelp))).toEqual(["de"]);
});
