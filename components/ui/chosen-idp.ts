// The pages that are about one identity provider name it in `?idp=`, and links between them pass it on.

const ABOUT_ONE_IDP = /\/administration\/(authentication(?!\/providers)|history|provisioning|inspector|recovery)\b/;

/** Adds `idp` to a URL that is about one IdP and does not name one itself. */
export function withChosenIdp(href: string, idp: string | null): string {
  const url = new URL(href, "https://unused.invalid");
  if (!idp || !ABOUT_ONE_IDP.test(url.pathname) || url.searchParams.has("idp")) return href;
  url.searchParams.set("idp", idp);
  return url.pathname + url.search + url.hash;
}

export const idpIn = (href: string): string | null => new URL(href, location.href).searchParams.get("idp");
