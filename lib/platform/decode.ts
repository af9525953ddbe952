import { isUtf8 } from "node:buffer";
import { invalid } from "./api-error";

function markedEncoding(bytes: Uint8Array): string | null {
  const [first, second, third, fourth] = bytes;
  const wide = (first === 0xff && second === 0xfe && third === 0 && fourth === 0) || (first === 0 && second === 0);
  if (wide) return "utf-32";
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || first === 0) return "utf-16be";
  return first === 0xef && second === 0xbb ? "utf-8" : null;
}

/**
 * A declaration that is readable as ASCII cannot be in UTF-16, even if it says so. Editors leave it unchanged on
 * saving.
 */
function declaredEncoding(bytes: Uint8Array): string {
  const head = String.fromCharCode(...bytes.subarray(0, 200));
  const declared = /^\s*<\?xml[^>]*\sencoding\s*=\s*["']([\w.-]+)["']/.exec(head)?.[1];
  return declared && !/^utf-?16/i.test(declared) ? declared : "utf-8";
}

/** Excel's plain "CSV" is in a code page that the file does not name. `guessed` says that Windows-1252 was taken. */
export function decodeSpreadsheet(bytes: Uint8Array): { text: string; guessed: boolean } {
  if (markedEncoding(bytes) || isUtf8(bytes)) return { text: decodeText(bytes), guessed: false };
  // Without `stream`, some releases of Node.js decode this as Latin-1.
  return { text: new TextDecoder("windows-1252").decode(bytes, { stream: true }), guessed: true };
}

/** Decodes an uploaded file by its byte order mark or XML declaration, and otherwise as UTF-8. It never guesses. */
export function decodeText(bytes: Uint8Array, path = ""): string {
  const encoding = markedEncoding(bytes) ?? declaredEncoding(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/^\ufeff+/, "");
  } catch (error) {
    if (error instanceof RangeError) {
      throw invalid({ path, message: `The encoding ${encoding.toUpperCase()} is not supported. Save it as UTF-8.` });
    }
    const line = (new TextDecoder(encoding).decode(bytes).split("\ufffd", 1)[0] ?? "").split("\n").length;
    const message = `Line ${line} is not valid ${encoding.toUpperCase()}, so the text is in some other encoding. Save it as UTF-8.`;
    throw invalid({ path, message });
  }
}
