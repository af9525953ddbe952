// Each account's OpenID Connect issuer: discovery, keys, authorization, tokens, userinfo, revocation and logout.
import { type Handler, jsonRoute, pageRoute } from "@/lib/http/route";
import { answerOidc, isForBrowser } from "@/lib/oidc/answer";

const [forBrowsers, forPrograms] = [pageRoute(answerOidc), jsonRoute(answerOidc)];
const handle: Handler = (request) => (isForBrowser(request) ? forBrowsers : forPrograms)(request);

export { handle as GET, handle as OPTIONS, handle as POST };
