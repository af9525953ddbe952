import { readFileSync } from "node:fs";
import { expect } from "@playwright/test";

const AXE = readFileSync("node_modules/axe-core/axe.min.js", "utf8");
const DESKTOP = { width: 1440, height: 900 };
const PHONE = { width: 390, height: 800 };

/** One person at one browser. */
export class Visitor {
  faults = [];

  constructor(page, gatehouse) {
    this.page = page;
    this.gatehouse = gatehouse;
    const ours = () => page.url().includes("/controller");
    page.on("pageerror", (error) => ours() && this.faults.push(error.message));
    page.on(
      "console",
      (line) => /Content Security Policy/.test(line.text()) && ours() && this.faults.push(line.text()),
    );
  }

  open(path = "") {
    return this.page.goto(`${this.gatehouse.url}/controller${path}`);
  }

  openTab(tab) {
    return this.open(`/settings/administration/${tab}`);
  }

  /** The open dialog, or else the page. */
  get scope() {
    return this.page.locator("[role=dialog], body:not(:has([role=dialog]))");
  }

  field(label) {
    return this.scope.getByLabel(label, { exact: true });
  }

  async fill(values) {
    for (const [label, value] of Object.entries(values)) await this.field(label).fill(value);
  }

  press(name) {
    return this.scope.getByRole("button", { name, exact: typeof name === "string" }).click();
  }

  follow(name) {
    // A breadcrumb can repeat a link of the sidebar.
    return this.page.getByRole("link", { name, exact: true }).first().click();
  }

  sees(text) {
    return expect(this.page.getByText(text).locator("visible=true").first()).toBeVisible();
  }

  card(name) {
    return this.page.getByRole("region", { name, exact: true });
  }

  /** Follows the link that the server prints at its first start. */
  async createAdministrator(Username, Password) {
    await expect.poll(() => this.gatehouse.output).toContain("/setup?token=");
    await this.page.goto(/http\S+\/setup\?token=\S+/.exec(this.gatehouse.output)[0]);
    await this.fill({ Username, Password });
    await this.press("Create administrator");
  }

  async submitPassword(Username = "admin", Password = this.gatehouse.password) {
    await this.fill({ Username, Password });
    await this.press("Sign in");
  }

  async signInLocally(username, password) {
    await this.open("/login?local=1");
    await this.submitPassword(username, password);
    await this.sees("Signed in as");
  }

  async signInAtIdp(name) {
    await this.open("/login");
    await this.follow("Sign in with SAML");
    await this.press(new RegExp(name));
    await this.page.waitForURL(/\/controller/);
  }

  async chooseMetadataFile(file) {
    const [chooser] = await Promise.all([
      this.page.waitForEvent("filechooser"),
      this.page.getByText("Choose the metadata file").click(),
    ]);
    await chooser.setFiles(file);
    await this.sees("Filled in from the metadata");
  }

  async addMapping(group, role) {
    await this.press("Add mapping");
    await expect(this.page.locator(":focus")).toHaveValue("");
    await this.page.keyboard.type(group);
    await this.press(new RegExp(`^Roles of ${group}:`));
    await this.chooseRole(role);
  }

  /** Ticks a role in a mapping's open list, and closes the list. */
  async chooseRole(role) {
    await this.page.getByRole("dialog").getByLabel(role, { exact: true }).click();
    await this.page.keyboard.press("Escape");
    await expect(this.page.getByRole("dialog")).toHaveCount(0);
  }

  unfold(title) {
    return this.page.locator("summary", { has: this.page.getByText(title, { exact: true }) }).click();
  }

  async search(text) {
    await this.field("Search").fill(text);
    await this.field("Search").press("Enter");
  }

  /** Starts a test sign-in, and signs in at the demo IdP in the window that opens. */
  async testSignIn(name) {
    const opened = this.page.context().waitForEvent("page");
    await this.press("Test sign-in");
    const popup = await opened;
    await popup.getByRole("button", { name }).click();
    await expect.poll(() => popup.isClosed()).toBe(true);
    await this.sees("All checks");
  }

  /** axe finds nothing and nothing scrolls sideways, in light and dark. SCREENSHOTS=folder keeps pictures. */
  looksRight(name) {
    return this.examine(name, [
      ["dark", PHONE],
      ["light", DESKTOP],
    ]);
  }

  looksRightOnPhone(name) {
    return this.examine(name, [["light", PHONE]]);
  }

  async examine(name, screens) {
    const { page } = this;
    const folder = process.env.SCREENSHOTS;
    if (!(await page.evaluate(() => "axe" in window))) await page.evaluate(AXE);
    for (const [colorScheme, viewport] of screens) {
      await page.setViewportSize(viewport);
      await page.emulateMedia({ colorScheme });
      await page.mouse.move(0, 0);
      await page.evaluate(() => scrollTo(0, document.body.scrollHeight));
      await expect(page.getByRole("progressbar")).toHaveCount(0);
      // Polled, because Chromium never settles `finished` for a transition inside a closed <details>.
      await page.waitForFunction(() =>
        document.getAnimations().every((fade) => !(fade instanceof CSSTransition) || fade.playState !== "running"),
      );
      const violations = await page.evaluate(async () => (await axe.run({ resultTypes: ["violations"] })).violations);
      const found = violations.map(({ id, nodes }) => `${id}: ${nodes.map(({ html }) => html).join(" ")}`);
      expect(found, `${name}, ${colorScheme}`).toEqual([]);
      expect(await page.evaluate(() => document.documentElement.scrollWidth), `${name}: width`).toBe(viewport.width);
      const fullPage = (await page.getByRole("dialog").count()) === 0;
      if (folder && fullPage) await page.evaluate(() => scrollTo(0, 0));
      if (folder) await page.screenshot({ path: `${folder}/${name}-${colorScheme}.png`, fullPage, caret: "initial" });
    }
  }
}
