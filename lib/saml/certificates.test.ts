import fc from "fast-check";
import { expect, test } from "vitest";
import { bareCertificate } from "@/demo/response";
import { KEYS, newKeys } from "@/test/support/idp";
import { SAVED_FORMS } from "@/test/support/saved-forms";
import { certificateDetails, readCertificateFile, readCertificates } from "./certificates";

const PEM = KEYS.certificate;
const BARE = bareCertificate(KEYS);
const second = (await newKeys()).certificate;

test.each([
  ["bare base64", BARE],
  ["one line", PEM.replaceAll("\n", " ")],
  ["doubled BEGIN and END lines", `-----BEGIN CERTIFICATE-----\n${PEM}-----END CERTIFICATE-----`],
  ["text around it", `Here is the MIME file:\n${PEM}\nRegards, IT`],
  ["a JSON string", JSON.stringify(PEM)],
  ["a quoted email", PEM.replace(/^/gm, "> ")],
  ["the same one twice", PEM + PEM],
])("pasted as %s", (_, text) => {
  expect(readCertificates(text)).toEqual([PEM]);
});

test.each([...Object.entries(SAVED_FORMS), ["DER", () => Buffer.from(BARE, "base64")]])("saved as %s", (_, save) => {
  expect(readCertificateFile(save(PEM))).toEqual([PEM]);
});

test("two PEM blocks give both", () => {
  expect(readCertificates(PEM + second)).toEqual([PEM, second]);
});

test.each([
  ["private key", PEM + KEYS.privateKey],
  ["private key", bareCertificate({ certificate: KEYS.privateKey })],
  ["fingerprint", certificateDetails(PEM).fingerprint],
  ["cut short", second + PEM.slice(0, 500)],
  ["Import metadata", `<md:EntityDescriptor>${BARE}</md:EntityDescriptor>`],
  ["no X.509 certificate", "hello"],
])("what is not a certificate is named: %s", (cause, text) => {
  expect(() => readCertificates(text)).toThrow(cause);
});

test("any damage gives certificates or an ApiError, never a crash", () => {
  const edits = fc.array(
    fc.tuple(fc.nat(PEM.length), fc.nat(40), fc.oneof(fc.string({ unit: "binary" }), fc.constant("MIIBxx"))),
    { maxLength: 4 },
  );
  const outcome = (bytes) => {
    try {
      return readCertificateFile(bytes).length > 0;
    } catch (error) {
      return error.name === "ApiError";
    }
  };
  const damaged = edits.map((list) =>
    Buffer.from(list.reduce((text, [at, cut, put]) => text.slice(0, at) + put + text.slice(at + cut), PEM)),
  );
  fc.assert(fc.property(fc.oneof(damaged, fc.uint8Array()), outcome), { seed: 509, numRuns: 600 });
  expect(outcome(Buffer.from("MIIB".repeat(60_000)))).toBe(true);
});
