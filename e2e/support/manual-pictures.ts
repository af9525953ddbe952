// The manual's pictures. They are made only if DOC_IMAGES names a folder.
import { join } from "node:path";
import { expect } from "@playwright/test";
import { scimClient } from "@/demo/scim-client";

export const IMAGES = process.env.DOC_IMAGES;

/** Keeps a picture of the window, with `card` at its top, once no toast covers it. */
export async function picture({ page }, name, card, margin = 20) {
  if (!IMAGES) return;
  await expect(page.locator("[role=status].fixed")).toBeEmpty();
  await card?.evaluate((element, top) => scrollBy(0, element.getBoundingClientRect().top - top), margin);
  await page.mouse.move(0, 0);
  await page.screenshot({ path: join(IMAGES, `${name}.png`), animations: "disabled" });
}

const GROUPS = [
  ["IT Admins", 4, ["Account Administrator"]],
  ["Engineering", 118, ["Dashboard Viewer", "Workflow Executor"]],
  ["Databases", 9, ["DB Monitoring Administrator"]],
  ["On call", 23, ["Dashboard Viewer", "Workflow Executor"]],
  ["Support", 41, ["Dashboard Viewer"]],
  ["All staff", 240, ["User"]],
  ["Finance", 16, null],
  ["Security", 7, null],
];

/** The mapping table of a small company. */
export async function pictureForReadme(admin, gatehouse) {
  const api = await gatehouse.api();
  const scim = await scimClient(api, gatehouse.address);
  const people = [];
  while (people.length < 240)
    people.push({ value: (await scim.must("POST", "/Users", { userName: `person${people.length}` })).id });
  for (const [displayName, size] of GROUPS)
    await scim.must("POST", "/Groups", { displayName, members: people.slice(0, size) });
  const { provider, saml } = await api.must("GET", "/authentication");
  const mappings = GROUPS.flatMap(([group, , roles]) => (roles ? { group, roles } : []));
  await api.must("PUT", "/authentication", { provider, saml: { ...saml, mappings } });
  await admin.follow("Authentication Provider");
  await admin.page.setViewportSize({ width: 1280, height: 660 });
  await admin.sees("240");
  await picture(admin, "mappings", admin.page.getByText("Mapping of Group to Roles").first(), 54);
}
