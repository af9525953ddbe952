import { inflateRawSync } from "node:zlib";
import { messageOf } from "@/lib/platform/api-error";
import { decodeText } from "@/lib/platform/decode";
import { quote } from "@/lib/platform/text";
import { FailedCheck } from "@/lib/saml/definitions/check";
import type { XmlLimits } from "@/lib/saml/definitions/limits";
import { replaceAsciiCharacter } from "./form";
import { withoutDeclaration } from "./xml";
import { sizeRefusal } from "./xml-limits";

function inflate(bytes: Buffer, what: string, limits: XmlLimits): Buffer {
  try {
    return inflateRawSync(bytes, { maxOutputLength: limits.bytes });
  } catch (error) {
    if (error instanceof RangeError) throw sizeRefusal(what, limits);
    throw new FailedCheck("format", `${what} is not deflated, as the HTTP-Redirect binding requires.`);
  }
}

/** From a binding's base64 to XML text. Text that is XML already, as the inspector gets, passes through. */
export function decodeMessage(message: string, what: string, limits: XmlLimits, deflated = false): string {
  const text = message.trim();
  // Base64 and its line breaks never double the size, so this much need not be decoded to be counted.
  if (text.length > 2 * limits.bytes) throw sizeRefusal(what, limits);
  if (text.startsWith("<")) return withoutDeclaration(text);
  if (text === "")
    throw new FailedCheck("format", `${what} is missing. Set the IdP to send it by the HTTP-POST binding.`);
  if (/[^\w+/=\s-]/.test(text)) {
    throw new FailedCheck(
      "format",
      `${what} should be base64 but starts ${quote(text.slice(0, 40))}. Check that it was copied or sent whole.`,
    );
  }
  // A sender that does not percent-encode turns "+" into a space. Spaces that indent wrapped lines are left alone.
  const encoded = Buffer.from(/[\r\n] /.test(text) ? text : replaceAsciiCharacter(text, " ", "+"), "base64");
  if (encoded.length > limits.bytes) throw sizeRefusal(what, limits);
  const bytes = deflated ? inflate(encoded, what, limits) : encoded;
  try {
    return withoutDeclaration(decodeText(bytes));
  } catch (error) {
    throw new FailedCheck("format", `${what} does not decode to text. ${messageOf(error)}`);
  }
}
