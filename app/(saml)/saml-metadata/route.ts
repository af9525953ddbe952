import { requireAccount } from "@/lib/accounts/find";
import { currentKey } from "@/lib/accounts/keys";
import { serviceProviderUrls } from "@/lib/core/urls";
import { toResponse } from "@/lib/http/reply";
import { queryOf } from "@/lib/http/request";
import { pageRoute } from "@/lib/http/route";
import { newNonce, pageHeaders } from "@/lib/http/security-headers";
import { samlTask } from "@/lib/saml/run-task";

export const GET = pageRoute(async (request) => {
  const account = await requireAccount(queryOf(request).get("accountName"));
  const body = await samlTask("ownMetadata", {
    ...serviceProviderUrls(account.name, account.saml),
    nameIdFormat: account.saml?.nameIdFormat ?? null,
    signRequests: account.saml?.signRequests ?? false,
    signingCertificates: [currentKey(account, "signing").certificate],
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
