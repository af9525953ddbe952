// An application, and what follows from its URL and its allowed roles. The console runs this in the browser too.

import type { Application } from "@/lib/accounts/application-schema";

/** Which of these roles the application gets, under the names that it gets them by. */
export function rolesSentTo({ sendRoles, roles, roleAliases }: Application, held: readonly string[]): string[] {
  const sent = sendRoles === "allowed" ? held.filter((name) => roles.includes(name)) : held;
  return [...new Set(sent.map((name) => (Object.hasOwn(roleAliases, name) ? (roleAliases[name] as string) : name)))];
}

/** Each attribute that the application gets, as its name there and its values. */
export function attributesSentTo({ attributes }: Application, stored: Record<string, string[]>): [string, string[]][] {
  return attributes.map(({ attribute, name }) => [
    name,
    Object.hasOwn(stored, attribute) ? (stored[attribute] as string[]) : [],
  ]);
}

/** The path that everything in an application starts with, without a trailing slash. */
export function basePathOf(application: Application): string {
  return new URL(application.url).pathname.replace(/\/+$/, "");
}

/** Its URL without a query or a trailing slash. */
export function baseUrlOf(application: Application): string {
  return new URL(application.url).origin + basePathOf(application);
}

/** A short identifier for cookie names and proxy configuration, distinct across accounts. */
export const tagOf = ({ id }: Application): string => id.slice(-10);
