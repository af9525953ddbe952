// oidc-provider with its defaults and its memory adapter. It signs anyone in, and grants whatever is asked.
import { generateKeyPairSync } from "node:crypto";
import { createServer } from "node:http";
import { Provider } from "oidc-provider";

const { PORT = "", REDIRECT_URI = "" } = process.env;
const key = generateKeyPairSync("rsa", { modulusLength: 2048 }).privateKey.export({ format: "jwk" });
const provider = new Provider(`http://127.0.0.1:${PORT}`, {
  clients: [{ client_id: "app", client_secret: "secret", redirect_uris: [REDIRECT_URI] }],
  jwks: { keys: [key] },
  features: { devInteractions: { enabled: false } },
});
const answer = provider.callback();

createServer(async (request, response) => {
  if (!request.url?.startsWith("/interaction/")) return answer(request, response);
  const accountId = crypto.randomUUID();
  const grant = new provider.Grant({ accountId, clientId: "app" });
  grant.addOIDCScope("openid");
  await provider.interactionFinished(request, response, {
    login: { accountId },
    consent: { grantId: await grant.save() },
  });
}).listen(Number(PORT), "127.0.0.1", () => process.send?.("listening"));

process.on("disconnect", () => process.exit());
