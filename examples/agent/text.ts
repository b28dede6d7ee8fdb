import { Buffer } from "node:buffer";

export type Encoding = "utf-8" | "utf-16le" | "utf-16be";

const MARKS = new Map<string, Encoding>([
  ["255,254", "utf-16le"],
  ["254,255", "utf-16be"],
]);

/** Gives `undefined` for bytes that are not text. Strict, and the mark is kept, since an edit writes back what was read. */
export function decode(
  bytes: Uint8Array,
): { text: string; encoding: Encoding } | undefined {
  const encoding = MARKS.get(bytes.subarray(0, 2).join()) ?? "utf-8";
  try {
    const decoder = new TextDecoder(encoding, { fatal: true, ignoreBOM: true });
    const text = decoder.decode(bytes);
    // The mark of UTF-32 begins as that of UTF-16 does.
    return text.startsWith("\ufeff\0") ? undefined : { text, encoding };
  } catch {
    return undefined;
  }
}

export function encode(text: string, encoding: Encoding): Uint8Array {
  if (encoding === "utf-8") return Buffer.from(text);
  // Without its mark, nothing could tell that the file is UTF-16.
  const units = Buffer.from(text.replace(/^\ufeff?/, "\ufeff"), "utf16le");
  return encoding === "utf-16be" ? units.swap16() : units;
}
