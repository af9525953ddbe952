import { fold } from "@/lib/platform/text";

async function buildRoles(api, roles) {
  const left = new Map((await api.must("GET", "/roles")).items.map(({ id, name }) => [fold(name), id]));
  for (const { renamedFrom, ...role } of roles) {
    const key = fold(renamedFrom ?? role.name);
    if (left.has(key)) await api.must("PATCH", `/roles/${left.get(key)}`, role);
    else await api.must("POST", "/roles", role);
    left.delete(key);
  }
  for (const id of left.values()) await api.must("DELETE", `/roles/${id}`);
}

/** Gives a new account these settings through the console's own operations. Returns the secrets that it then has. */
export async function buildAccount(api, account) {
  const { provider, roles, identityProviders, applications, branding, alerts, retention, localLoginPolicy } = account;
  await buildRoles(api, roles);
  for (const { matchBy, ...idp } of identityProviders) {
    if (idp.slug === "default") await api.must("PUT", "/identity-providers/default", idp);
    else await api.must("POST", "/identity-providers", idp);
    await api.must("PUT", `/provisioning?idp=${idp.slug}`, { matchBy });
  }
  await api.must("PUT", "/authentication", { provider, saml: identityProviders[0].saml });
  const secrets = [];
  for (const each of applications) secrets.push((await api.must("POST", "/applications", each)).oidc?.clientSecret);
  const { logo, ...texts } = branding;
  await api.must("PUT", "/branding", texts);
  if (logo) await api.must("PUT", "/branding/logo", Buffer.from(logo.split(",")[1], "base64"));
  await api.must("PUT", "/alerts", alerts);
  await api.must("PUT", "/audit/retention", retention);
  await api.must("PUT", "/local-login-policy?confirm=true", localLoginPolicy);
  return [...secrets, alerts.url, (await api.must("GET", "/alerts/secret")).secret].filter(Boolean);
}
