// Whoever holds a set-up link chooses the certificate, so its test must not decrypt for them what someone else was sent.

import { expect, test } from "vitest";
import { assertionXml, responseXml, signed } from "@/demo/response";
import { NS } from "@/lib/saml/definitions/uris";
import { KEYS, newKeys, specFor } from "../support/idp";
import { createLink } from "../support/setup-link";
import { startSite } from "../support/site";
import { encrypted } from "../support/xmlsec";

const site = await startSite();
const { pem } = (await site.api.must("GET", "/keys")).items.find(({ use }) => use === "encryption");
const link = await createLink(site.address, site.api);
await link.propose();

const reportOn = async (assertionFor, keys = KEYS) =>
  (await link.test((asked) => signed(responseXml(specFor(asked), assertionFor(asked)), keys))).report;
const failures = ({ checks }) => checks.filter(({ result }) => result === "fail").map(({ id }) => id);

test("an encrypted assertion that answers the test is shown", async () => {
  const report = await reportOn((asked) => encrypted(assertionXml(specFor(asked)), pem));
  expect(report).toMatchObject({ accepted: true, username: "jdoe" });
});

test("a wrong certificate is named, since nothing has been decrypted then", async () => {
  const report = await reportOn((asked) => encrypted(assertionXml(specFor(asked)), pem), await newKeys());
  expect(failures(report)).toEqual(["signature"]);
});

test("a captured assertion looks the same as one that cannot be decrypted or parsed", async () => {
  const captured = (asked) => assertionXml(specFor(asked, { inResponseTo: null, nameId: "someone-else" }));
  const report = await reportOn((asked) => encrypted(captured(asked), pem));
  expect(report.accepted).toBe(false);
  expect(JSON.stringify(report)).not.toContain("someone-else");
  const otherKey = (await newKeys()).certificate;
  expect(await reportOn((asked) => encrypted(captured(asked), otherKey))).toEqual(report);
  expect(await reportOn(() => encrypted("<broken", pem))).toEqual(report);
  const otherSigner = await newKeys();
  const unsignedResponse = (asked) => responseXml(specFor(asked), encrypted(signed(captured(asked), otherSigner), pem));
  expect((await link.test(unsignedResponse)).report).toEqual(report);
});

test("a captured attribute is not decrypted inside an assertion of one's own", async () => {
  const attribute = `<saml:Attribute xmlns:saml="${NS.saml}" Name="salary"><saml:AttributeValue>someone-else</saml:AttributeValue></saml:Attribute>`;
  const statement = `<saml:AttributeStatement>${encrypted(attribute, pem, { as: "EncryptedAttribute" })}</saml:AttributeStatement>`;
  const report = await reportOn((asked) => assertionXml(specFor(asked)).replace("</saml:Assertion>", `${statement}$&`));
  expect(failures(report)).toEqual(["decryption"]);
  expect(JSON.stringify(report)).not.toContain("someone-else");
});
