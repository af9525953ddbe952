import type { AccountView } from "@/lib/accounts/view";
import type { Row } from "@/lib/db/client";

export interface Application {
  id: string;
  slug: string;
  name: string;
  url: string;
  roles: string[];
}

export function toApplication({ id, slug, name, url, roles }: Row.Application): Application {
  return { id, slug, name, url, roles: JSON.parse(roles) };
}

const parsed = new WeakMap<Row.Application[], Application[]>();

/** Parsed once for as long as an account's view keeps its rows, since every session check needs them. */
export function applicationsOf({ applications: rows }: Pick<AccountView, "applications">): Application[] {
  const applications = parsed.get(rows) ?? rows.map(toApplication);
  parsed.set(rows, applications);
  return applications;
}

export function mayEnter(application: Application, roles: readonly { name: string }[]): boolean {
  return roles.some(({ name }) => application.roles.includes(name));
}

/** The path that everything in an application starts with, without a trailing slash. */
export function basePathOf(application: Application): string {
  return new URL(application.url).pathname.replace(/\/+$/, "");
}
