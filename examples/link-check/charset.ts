import { isAscii, isUtf8 } from "node:buffer";
import {
  getBOMEncoding,
  legacyHookDecode,
  normalizeEncoding,
} from "@exodus/bytes/encoding.js";
import { percentEncodeAfterEncoding } from "@exodus/bytes/whatwg.js";

import { parseHtml } from "./markup.ts";

/** A `<meta>` counts in this many bytes, and anywhere in the head. */
const PRESCAN = 1024;
const XML_DECLARATION = /^<\?xml\s[^>]*?encoding\s*=\s*["']([^"']+)/;
/** A page in one of these sends its queries in UTF-8. */
const UNICODE = /^(utf-|replacement)/;

/** Decodes a page as a browser would: by its byte-order mark, else its header, else what it declares. */
export function decodePage(
  bytes: Uint8Array,
  contentType: string,
  isXml: boolean,
): { text: string; encoding: string } {
  const encoding = getBOMEncoding(bytes) ?? encodingIn(contentType) ??
    declaredEncoding(bytes, isXml) ??
    (isXml || (!isAscii(bytes) && isUtf8(bytes)) ? "utf-8" : "windows-1252");
  return { text: legacyHookDecode(bytes, encoding), encoding };
}

/** Resolves a link as a browser would. The path is sent in UTF-8, but the query in the page's own encoding. */
export function resolve(link: string, base: URL, encoding: string): URL | null {
  const url = URL.parse(link, base);
  if (!url || UNICODE.test(encoding) || !/^https?:$/.test(url.protocol)) {
    return url;
  }
  // Only what is outside ASCII differs, so spaces and controls are left to the parser.
  const encoded = link.replace(
    /^([^?#]*\?)([^#]*)/,
    (_, start: string, query: string) =>
      start + query.replace(
        /[^\0-\x7f]+/g,
        (run) => percentEncodeAfterEncoding(encoding, run, " \"#'<>"),
      ),
  );
  return URL.parse(encoded, base);
}

function declaredEncoding(
  bytes: Uint8Array,
  isXml: boolean,
): string | undefined {
  const text = legacyHookDecode(bytes, "windows-1252");
  const encoding = (isXml ? undefined : metaEncoding(text)) ??
    encodingFor(XML_DECLARATION.exec(text)?.[1]);
  // A declaration that could be read as ASCII is not in UTF-16.
  if (encoding?.startsWith("utf-16")) return "utf-8";
  return encoding === "x-user-defined" ? "windows-1252" : encoding;
}

function metaEncoding(text: string): string | undefined {
  const end = Math.max(PRESCAN, text.search(/<body[\s>]|$/i));
  for (const { tag, attributes } of parseHtml(text.slice(0, end)).elements) {
    if (tag !== "meta") continue;
    const isHeader = /^content-type$/i.test(attributes.get("http-equiv") ?? "");
    const encoding = encodingFor(attributes.get("charset")) ??
      (isHeader ? encodingIn(attributes.get("content") ?? "") : undefined);
    if (encoding) return encoding;
  }
}

function encodingIn(contentType: string): string | undefined {
  return encodingFor(
    contentType.match(/charset\s*=\s*["']?\s*([\w:.-]+)/i)?.[1],
  );
}

/** An unknown label counts as none. */
function encodingFor(label: string | undefined): string | undefined {
  return (label && normalizeEncoding(label)) || undefined;
}
