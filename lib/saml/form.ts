import { percentDecoded } from "@/lib/core/text";
import { MAX_FORM_BYTES } from "@/lib/saml/terms/limits";

/** The fields of a form body or query, still percent-encoded, as a redirect signature covers them. */
export function rawFields(text: string): Map<string, string> {
  const fields = new Map<string, string>();
  for (const pair of text.split("&", 32)) {
    const at = pair.indexOf("=");
    if (at > 0 && !fields.has(pair.slice(0, at))) fields.set(pair.slice(0, at), pair.slice(at + 1));
  }
  return fields;
}

/** For one ASCII character. With a million of them, replaceAll would hold the thread for a third of a second. */
export function swapped(text: string, from: string, to: string): string {
  if (!text.includes(from)) return text;
  const [bytes, before, after] = [Buffer.from(text), from.charCodeAt(0), to.charCodeAt(0)];
  for (let at = 0; at < bytes.length; at++) if (bytes[at] === before) bytes[at] = after;
  return bytes.toString();
}

/** Many times faster than URLSearchParams on a megabyte of base64. */
export function fieldValue(fields: Map<string, string>, name: string): string | null {
  const raw = fields.get(name);
  return raw === undefined ? null : percentDecoded(swapped(raw, "+", " "));
}

/** The response in whatever was copied from a browser's tools: XML, base64, or a form body in either notation. */
export function pastedMessage(text: string): string {
  if (text.startsWith("<")) return text;
  const value = /(?:^|[&?\s'"])SAMLResponse(?:=|"?:\s*"?)([^&'"]*)/.exec(text)?.[1] ?? text.replace(/^"|"$/g, "");
  const message = value.split(/\sRelayState\b/, 1)[0] ?? "";
  // The ACS would not take this much as a form. Left as it is, it is refused for its size.
  return message.length > MAX_FORM_BYTES ? message : percentDecoded(message);
}
