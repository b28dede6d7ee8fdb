/** Decodes a page as a browser would: by its byte-order mark, else its header, else its `<meta>`. */
export function decodeHtml(bytes: Uint8Array, contentType: string): string {
  const decoder = decoderFor(byteOrderMark(bytes)) ??
    decoderFor(charsetIn(contentType)) ??
    decoderFor(declaredCharset(bytes));
  if (decoder) return decoder.decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

function byteOrderMark([first, second, third]: Uint8Array): string | undefined {
  if (first === 0xef && second === 0xbb && third === 0xbf) return "utf-8";
  if (first === 0xff && second === 0xfe) return "utf-16le";
  if (first === 0xfe && second === 0xff) return "utf-16be";
}

function declaredCharset(bytes: Uint8Array): string | undefined {
  const head = String.fromCharCode(...bytes.subarray(0, 1024));
  const tags = head.replace(/<!--.*?-->/gs, "").match(/<meta\s[^>]*/gi) ?? [];
  const label = tags.map(charsetIn).find(Boolean);
  // A declaration that could be read as ASCII is not in UTF-16.
  return label?.replace(/^utf-16.*/i, "utf-8");
}

function charsetIn(text: string): string | undefined {
  return text.match(/charset\s*=\s*["']?\s*([\w:.-]+)/i)?.[1];
}

function decoderFor(label: string | undefined): TextDecoder | undefined {
  try {
    return label ? new TextDecoder(label) : undefined;
  } catch {
    return undefined; // An unknown label counts as none.
  }
}
