import { beforeEach } from "vitest";
import { db } from "@/lib/database/client";
import { samlSettings } from "./idp";

export const row = (group, ...roles) => ({ group, roles });
export const application = (slug, roles, more = {}) => ({
  slug,
  name: slug,
  url: `https://${slug}.example.org`,
  roles,
  ...more,
});
export const idp = (slug, saml = {}, more = {}) => ({ slug, name: slug, saml: samlSettings(saml), ...more });

/** Each test then starts with no SAML user, and with the configuration `start`. */
export function configuring({ api }, start) {
  const send =
    (method, path) =>
    (document, query = "", headers) =>
      api.call(
        method,
        `${path}?${query}`,
        typeof document === "string" ? Buffer.from(document) : { version: 1, ...document },
        headers,
      );
  const [tryPlan, tryApply] = [send("POST", "/configuration/plan"), send("PUT", "/configuration")];
  const must =
    (call) =>
    async (...args) => {
      const { status, body } = await call(...args);
      if (status !== 200) throw new Error(JSON.stringify(body));
      return body;
    };
  const apply = must(tryApply);
  beforeEach(async () => {
    for (const { id } of await db().user.findMany({ where: { username: { not: "admin" } } }))
      await api.must("DELETE", `/users/${id}`);
    const empty = {
      applications: [],
      branding: { logo: null },
      alerts: { url: null },
      retention: { days: null },
      localLoginPolicy: {},
    };
    await apply({ provider: "saml", ...empty, ...start }, "prune=true");
  });
  return { tryPlan, tryApply, plan: must(tryPlan), apply, exported: () => api.must("GET", "/configuration") };
}
