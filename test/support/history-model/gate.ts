// Asks the real gate what each user can open. It never reads the history, which would bring that up to date.
import { db } from "@/lib/database/client";
import { fromNow, HOUR } from "@/lib/platform/time";
import { sessionCookies } from "@/lib/sign-in/saml/pending-sign-in";
import { insertSession } from "@/lib/sign-in/sessions/sessions";
import { verify } from "../idp";

/** A real sign-in would change the user, so their session is written directly. */
async function browserOf(site, { id: userId, accountId, identities: [identity] }) {
  const through = {
    identityProviderId: identity?.identityProviderId ?? null,
    samlEpoch: identity?.identityProvider.epoch ?? null,
  };
  const expiresAt = fromNow(HOUR);
  const session = await insertSession(db(), { accountId, userId, expiresAt, ...through });
  const browser = site.browser();
  for (const cookie of sessionCookies(session, expiresAt.getTime(), "none")) browser.jar.set(cookie.name, cookie);
  return browser;
}

/** Returns one line for each user and application, as `linesOf` makes from a review, and each user's roles by id. */
export async function askGate(site, tag) {
  const [lines, roles] = [[], {}];
  const applications = await db().application.findMany({ where: { slug: { endsWith: tag } } });
  const users = await db().user.findMany({
    where: { username: { endsWith: tag } },
    include: { identities: { include: { identityProvider: true } } },
  });
  for (const user of users) {
    const browser = await browserOf(site, user);
    const { status, headers } = await verify(browser);
    if (status !== 200) continue;
    roles[user.id] = (headers["remote-roles"] || "").split(",").filter(Boolean).map(decodeURIComponent);
    const who = `${user.id} ${headers["remote-user"]}`;
    for (const { slug, name } of applications) {
      const answer = await verify(browser, `&app=${slug}`);
      if (answer.status === 200)
        lines.push(`${who}, ${name}, as ${answer.headers["remote-roles"].replaceAll(",", " | ")}`);
    }
    const api = site.cookieApi(browser);
    if ((await api.call("GET", "/branding")).status === 200)
      lines.push(`${who}, console, ${(await api.call("GET", "/alerts/secret")).status === 200 ? "full" : "read"}`);
  }
  return { lines: lines.sort(), roles };
}

export const linesOf = (review) =>
  review
    .map(
      ({ userId, username, application, role, consoleAccess }) =>
        `${userId} ${username}, ${consoleAccess ? `console, ${consoleAccess}` : `${application}, as ${role}`}`,
    )
    .sort();
