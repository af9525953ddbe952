/** Adds `idp` to a console page's path, which may have a query and a fragment. */
export const tabOfIdp = (tab: string, slug: string): string =>
  tab.replace(/#|$/, `${tab.includes("?") ? "&" : "?"}idp=${slug}$&`);
