import { requireAccount } from "@/lib/accounts/find";
import { currentKey, signingCertificates } from "@/lib/accounts/keys";
import { urlsFor, viewFor } from "@/lib/accounts/view";
import { toResponse } from "@/lib/platform/http/reply";
import { queryOf } from "@/lib/platform/http/request";
import { pageRoute } from "@/lib/platform/http/route";
import { newNonce, pageHeaders } from "@/lib/platform/http/security-headers";
import { samlTask } from "@/lib/saml/run-task";

export const GET = pageRoute(async (request) => {
  const query = queryOf(request);
  const account = await viewFor({
    accountId: (await requireAccount(query.get("accountName"))).id,
    idp: query.get("idp") ?? undefined,
  });
  const body = await samlTask("ownMetadata", {
    ...urlsFor(account, account.idp.saml),
    nameIdFormat: account.idp.saml?.nameIdFormat ?? null,
    signRequests: account.idp.saml?.signRequests ?? false,
    signingCertificates: signingCertificates(account),
    encryptionCertificates: [currentKey(account, "encryption").certificate],
  });
  const headers = {
    "content-type": "application/samlmetadata+xml; charset=utf-8",
    "content-disposition": 'inline; filename="gatehouse-metadata.xml"',
    ...pageHeaders(newNonce()),
  };
  return toResponse({ status: 200, headers, body });
});

export { GET as HEAD };
