// SP-initiated login: sends the browser to the IdP with an AuthnRequest.

import { requireAccount } from "@/lib/accounts/find";
import { runtime } from "@/lib/core/runtime";
import { publicUrl } from "@/lib/core/urls";
import { countSharedRound } from "@/lib/gateway/loop";
import { forward } from "@/lib/http/plain-page";
import { redirect, toResponse } from "@/lib/http/reply";
import { callerOf, queryOf } from "@/lib/http/request";
import { pageRoute } from "@/lib/http/route";
import { startSignIn } from "@/lib/sign-in/saml/start";

export const GET = pageRoute(async (request) => {
  const query = queryOf(request);
  const [accountName, next] = [query.get("accountName"), query.get("next")];
  const account = !accountName && runtime().config.multiTenant ? null : await requireAccount(accountName);
  if (account?.provider !== "saml" || !account.saml) return redirect(publicUrl("/login", { accountName, next }), 302);
  const caller = callerOf(request.headers);
  const round = await countSharedRound(account, next, caller);
  if (round && "stop" in round) return toResponse(round.stop);
  const { outgoing, cookie } = await startSignIn(account, account.saml, next, caller, query.has("force"));
  return forward(outgoing, { cookies: round ? [cookie, round.cookie] : [cookie] });
});
