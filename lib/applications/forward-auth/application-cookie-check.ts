// Forward auth with a separate cookie for each application. Current proxy configurations select it with `cookie=own`.

import type { AccountView } from "@/lib/accounts/view";
import { admit } from "@/lib/applications/admit";
import { attributeHeader, PROOF_HEADER, TOKEN_HEADER } from "@/lib/applications/proxy-config/headers";
import { applicationTokenIn, sessionOfToken } from "@/lib/applications/tokens/check";
import { ApiError } from "@/lib/platform/api-error";
import { errorPage } from "@/lib/platform/http/plain-page";
import { type Reply, redirectReply } from "@/lib/platform/http/reply";
import { splitTarget } from "@/lib/platform/http/request";
import { quote } from "@/lib/platform/text";
import { publicUrl } from "@/lib/platform/urls";
import { askForCode, redeemCode } from "./cookie-exchange";
import { type ParsedCookies, parseCookies } from "./cookies";
import {
  type Forwarded,
  headerIn,
  isNavigation,
  isPreflight,
  lookAlikeHeader,
  type OriginalRequest,
  originalRequest,
  tokenHeaderIn,
  unstrippedHeader,
} from "./forwarded";
import { identityHeaders, NO_IDENTITY } from "./identity-headers";
import { isPublic, mayBeUnder, mayClimb, type Path, readPath } from "./paths";
import type { Identify } from "./refusals";
import {
  PASTE,
  refuseMissingRole,
  refuseRequest,
  tokenWouldBePassedOn,
  unauthenticatedProgram,
  unsentFormPage,
} from "./refusals";
import { RESERVED, type Site } from "./site";

const SIGN_IN_FIRST: Reply = { status: 401, headers: {} };

/** Returns an error if the path may belong outside this application, so that its allowed roles must not decide. */
export function routingFailure({ application, base, inner }: Site, sent: Path, paths: Path[]): string | null {
  if ((base.length > 0 || inner.length > 0) && paths.some(mayClimb))
    return `Its path has ".." in some spelling, so it could lead out of ${application.name}.`;
  if (!mayBeUnder(sent, base))
    return `The proxy asked about ${application.name}, but this address is not under ${application.url}. ${PASTE}`;
  const owner = inner.find((other) => paths.some((path) => mayBeUnder(path, other.base)))?.application;
  return owner
    ? `It belongs to ${owner.name}, at ${owner.url}, but the proxy asked about ${application.name}. ${PASTE}`
    : null;
}

export function wrongHost({ hostname, application }: Site, { host }: OriginalRequest): string | null {
  if (URL.parse(`http://${host}`)?.hostname === hostname) return null;
  return `Gatehouse knows ${application.name} at ${application.url}, but the proxy was asked for the host ${quote(host)}. Open that address, or have an administrator correct the application's URL.`;
}

/** What the proxy's configuration says of itself in the session check's query. */
export interface ProxyTraits {
  /** Whether it passes our response to the browser. If not, no code is redeemed and no redirect is sent. */
  toBrowser: boolean;
  /** The attributes that it passes on. Null for an older configuration, which would also pass a token on. */
  attributes: string[] | null;
  /** Whether it keeps the request's Gatehouse-Token from the application. */
  removesTokenHeader: boolean;
}

/** The proxy forwards these Cookie and Authorization headers instead of the client's, so no application sees our secrets. */
function allow(
  identity: Record<string, string>,
  { theirs }: ParsedCookies,
  proxy: ProxyTraits,
  authorization: string | undefined,
  authorizationHasToken: boolean,
): Reply {
  const headers: Record<string, string> = { ...identity, [PROOF_HEADER]: "passed", Cookie: theirs };
  // The pasted configuration may list an attribute that the application no longer has.
  for (const name of proxy.attributes ?? []) headers[attributeHeader(name)] ??= "";
  if (authorizationHasToken) headers[TOKEN_HEADER] = "used";
  else if (authorization && proxy.attributes) headers.Authorization = authorization;
  return { status: 200, headers };
}

const wantedUrl = ({ origin }: Site, { target }: OriginalRequest): string =>
  origin + Buffer.from(target, "latin1").toString();

async function answerReserved(
  account: AccountView,
  site: Site,
  jar: ParsedCookies,
  { target }: OriginalRequest,
  identify: Identify,
): Promise<Reply> {
  const { path, query } = splitTarget(target);
  const folder = `${site.basePath}/${RESERVED}`;
  if (path === `${folder}/callback`) return redeemCode(account, site, jar, new URLSearchParams(query));
  if (path === `${folder}/logout`) return redirectReply(publicUrl("/logout"), 302);
  return errorPage(new ApiError("not_found", `Everything under ${folder}/ belongs to Gatehouse.`), identify().language);
}

export async function checkApplicationCookie(
  account: AccountView,
  site: Site,
  headers: Forwarded,
  proxy: ProxyTraits,
  identify: Identify,
): Promise<Reply> {
  const [{ application }, { toBrowser }] = [site, proxy];
  const refuse = (cause: string): Promise<Reply> => refuseRequest(account, cause, identify, { application });
  const visit = originalRequest(headers);
  if (!visit) return refuse(`The proxy did not say which address was asked for. ${PASTE}`);
  const sent = readPath(splitTarget(visit.target).path);
  const paths = visit.rewritten ? [sent, readPath(splitTarget(visit.rewritten).path)] : [sent];
  const failure = routingFailure(site, sent, paths);
  if (failure) return refuse(failure);
  const forged = lookAlikeHeader(headers) ?? unstrippedHeader(headers);
  if (forged) return refuse(`The header ${quote(forged)} could be taken for one that only the proxy may set.`);

  const authorization = headerIn(headers, "authorization");
  const [inTokenHeader, inAuthorization] = [tokenHeaderIn(headers), applicationTokenIn(authorization)];
  if (inTokenHeader && !proxy.removesTokenHeader) return tokenWouldBePassedOn(account, identify);
  if (inAuthorization && !proxy.attributes) return tokenWouldBePassedOn(account, identify);
  const token = inTokenHeader ?? inAuthorization;

  const jar = parseCookies(headerIn(headers, "cookie"));
  const pass = (identity: Record<string, string>): Reply =>
    allow(identity, jar, proxy, authorization, inAuthorization !== undefined);
  if (mayBeUnder(sent, site.reserved))
    return toBrowser ? answerReserved(account, site, jar, visit, identify) : SIGN_IN_FIRST;
  if (paths.every((path) => isPublic(path, site.basePath, application.publicPaths))) return pass(NO_IDENTITY);
  if (application.allowPreflight && isPreflight(headers, visit.target)) return pass(NO_IDENTITY);

  const session = await (token ? sessionOfToken(account, application, token) : site.cookies.session(jar, account));
  if (session)
    return admit(session, application, token ? "token" : "forward-auth")
      ? pass(identityHeaders(session, application))
      : refuseMissingRole(account, application, session, wantedUrl(site, visit), identify);
  if (!toBrowser) return SIGN_IN_FIRST;
  if (token || !isNavigation(headers)) return unauthenticatedProgram(application, headers, token !== undefined);
  const hostMismatch = wrongHost(site, visit);
  if (hostMismatch) return refuse(hostMismatch);
  // Another site's form brings no cookie even with a session, so sending it again would not help.
  const ownForm =
    headers["sec-fetch-site"] !== "cross-site" &&
    [undefined, "null", site.origin].includes(headerIn(headers, "origin"));
  if (headers["x-forwarded-method"] === "POST" && ownForm) return unsentFormPage(account, site, identify().language);
  return askForCode(account, site, jar, wantedUrl(site, visit));
}
