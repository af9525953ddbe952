import { expect, test } from "vitest";
import { assertionXml, responseXml, signed } from "@/demo/response";
import { NS, RSA_SHA256 } from "@/lib/saml/definitions/uris";
import { ASKED, examine } from "@/test/support/examine";
import { answer, KEYS, specFor } from "@/test/support/idp";
import { loadCertificate } from "./certificates";
import { runVerifier } from "./verifier";

const verify = (xml) =>
  runVerifier(xml, false, { signature: RSA_SHA256, digest: `${NS.xenc}sha256` }, [loadCertificate(KEYS.certificate)]);

test("samlify's own guard against wrapping runs, without any check of ours before it", () => {
  const spec = specFor(ASKED);
  const genuine = signed(assertionXml(spec), KEYS);
  expect(verify(responseXml(spec, genuine)).bytes).toContain("jdoe");

  const [signature] = /<ds:Signature .*<\/ds:Signature>/.exec(genuine);
  const forged = assertionXml({ ...spec, nameId: "root" }).replace("</saml:Issuer>", `$&${signature}`);
  const hidden = `<samlp:Extensions>${genuine.replace(signature, "")}</samlp:Extensions>`;
  expect(verify(responseXml(spec, hidden + forged))).toEqual({ edited: false, wrapped: true });
});

test("only the attribute ID names what is signed", () => {
  const spec = specFor(ASKED);
  const genuine = signed(assertionXml(spec), KEYS);
  const [, id] = / ID="([^"]+)"/.exec(genuine);
  const extension = `<samlp:Extensions><x xmlns="urn:x" Id="${id}"/></samlp:Extensions>`;
  expect(verify(responseXml(spec, extension + genuine)).bytes).toContain("jdoe");
});

test.each([
  ["text", "a\u0085b\u2028<!-- \u2028<![CDATA[ -->&amp;&lt;c"],
  ["CDATA", "<![CDATA[a\u0085b\u2028&<c]]>"],
])("characters that only XML 1.1 takes for line ends are verified as they are, in %s", (_, value) => {
  const xml = answer(ASKED, { attributes: { note: ["HERE"] }, before: (text) => text.replace("HERE", () => value) });
  expect(examine(xml).verified.assertion.attributes[0].values).toEqual(["a\u0085b\u2028&<c"]);
  expect(examine(xml.replace("\u0085", "\n")).verified).toBeNull();
});
