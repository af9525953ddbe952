import { z } from "zod";
import { operation } from "@/lib/api/operation";
import { policyEtag, readPolicy, savePolicy } from "@/lib/sign-in/local/policy";
import { localLoginPolicySchema } from "@/lib/sign-in/local/policy-schema";

export const LOCAL_LOGIN_OPERATIONS = [
  operation("GET /local-login-policy", {
    id: "getLocalLoginPolicy",
    summary: "What local login requires: a second factor, certain networks, uncommon passwords",
    returns: localLoginPolicySchema,
    etag: policyEtag,
    handle: ({ actor }) => readPolicy(actor),
  }),
  operation("PUT /local-login-policy", {
    id: "replaceLocalLoginPolicy",
    summary: "Replace the policy; a lock-out needs confirm=true; honours If-Match",
    query: z.object({ confirm: z.stringbool().default(false) }),
    body: localLoginPolicySchema,
    returns: localLoginPolicySchema,
    etag: policyEtag,
    handle: ({ actor, body, query, address, ifMatch }) => savePolicy(actor, body, { ...query, address, ifMatch }),
  }),
];
