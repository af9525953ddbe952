// The check that today's proxy texts ask for, with `cookie=own`.
import type { AccountView } from "@/lib/accounts/view";
import { mayEnter } from "@/lib/applications/application";
import { quote } from "@/lib/core/text";
import { publicUrl } from "@/lib/core/urls";
import { type Reply, redirectReply } from "@/lib/http/reply";
import { splitTarget } from "@/lib/http/request";
import { PROOF_HEADER } from "@/lib/proxies/headers";
import { type Jar, readJar } from "./cookies";
import { askForCode, redeemCode } from "./entry";
import { type Forwarded, headerIn, isNavigation, isPreflight, lookAlikeHeader, type Visit, visitOf } from "./forwarded";
import { identityHeaders, NO_IDENTITY } from "./identity";
import { isPublic, mayBeUnder, mayClimb, type Path, readPath } from "./paths";
import { noRole, PASTE, refuse } from "./refusals";
import { RESERVED, type Site } from "./site";

const SIGN_IN_FIRST: Reply = { status: 401, headers: {} };
const MISROUTED = "This address cannot be opened";

/** Why this application's roles must not decide about this path, whichever way the proxy has routed it. */
export function misrouting({ application, base, inner }: Site, sent: Path, paths: Path[]): string | null {
  if ((base.length > 0 || inner.length > 0) && paths.some(mayClimb))
    return `Its path has ".." in some spelling, so it could lead out of ${application.name}.`;
  if (!mayBeUnder(sent, base))
    return `The proxy asked about ${application.name}, but this address is not under ${application.url}. ${PASTE}`;
  const owner = inner.find((other) => paths.some((path) => mayBeUnder(path, other.base)))?.application;
  return owner
    ? `It belongs to ${owner.name}, at ${owner.url}, but the proxy asked about ${application.name}. ${PASTE}`
    : null;
}

export function wrongHost({ hostname, application }: Site, { host }: Visit): string | null {
  if (URL.parse(`http://${host}`)?.hostname === hostname) return null;
  return `Gatehouse knows ${application.name} at ${application.url}, but the proxy was asked for the host ${quote(host)}. Open that address, or have an administrator correct the application's URL.`;
}

/** The proxy passes this Cookie on in place of the visitor's, so no application ever holds a cookie of ours. */
function allow(identity: Record<string, string>, { theirs }: Jar): Reply {
  return { status: 200, headers: { ...identity, [PROOF_HEADER]: "passed", Cookie: theirs } };
}

async function answerReserved(account: AccountView, site: Site, jar: Jar, { target }: Visit): Promise<Reply> {
  const { path, query } = splitTarget(target);
  const folder = `${site.basePath}/${RESERVED}`;
  if (path === `${folder}/callback`) return redeemCode(account, site, jar, new URLSearchParams(query));
  if (path === `${folder}/logout`) return redirectReply(publicUrl("/logout"), 302);
  return refuse("There is no such page", `Everything under ${folder}/ belongs to Gatehouse.`, 404);
}

/** `toBrowser` says that the proxy hands our answer on. Without it, nothing is spent and nothing is redirected. */
export async function checkOwnCookie(
  account: AccountView,
  site: Site,
  headers: Forwarded,
  toBrowser: boolean,
): Promise<Reply> {
  const { application } = site;
  const visit = visitOf(headers);
  if (!visit) return refuse(MISROUTED, `The proxy did not say which address was asked for. ${PASTE}`);
  const sent = readPath(splitTarget(visit.target).path);
  const paths = visit.rewritten ? [sent, readPath(splitTarget(visit.rewritten).path)] : [sent];
  const fault = misrouting(site, sent, paths);
  if (fault) return refuse(MISROUTED, fault);
  const forged = lookAlikeHeader(headers);
  if (forged)
    return refuse(MISROUTED, `The header ${quote(forged)} could be taken for one that only the proxy may set.`);

  const jar = readJar(headerIn(headers, "cookie"));
  if (mayBeUnder(sent, site.reserved)) return toBrowser ? answerReserved(account, site, jar, visit) : SIGN_IN_FIRST;
  if (paths.every((path) => isPublic(path, site.basePath, application.publicPaths))) return allow(NO_IDENTITY, jar);
  if (application.allowPreflight && isPreflight(headers, visit.target)) return allow(NO_IDENTITY, jar);

  const session = await site.cookies.session(jar, account);
  if (session)
    return mayEnter(application, session.roles)
      ? allow(identityHeaders(session), jar)
      : noRole(account, application, session);
  if (!toBrowser) return SIGN_IN_FIRST;
  if (!isNavigation(headers)) {
    const body = `Sign in first, by opening ${application.url} in a browser.\n`;
    return { status: 401, headers: { "content-type": "text/plain; charset=utf-8" }, body };
  }
  const elsewhere = wrongHost(site, visit);
  if (elsewhere) return refuse(MISROUTED, elsewhere);
  return askForCode(account, site, jar, site.origin + Buffer.from(visit.target, "latin1").toString());
}
