import { Buffer } from "node:buffer";

/** How an editor saved a file, so that it can be saved that way again. */
export interface Format {
  encoding: "utf-8" | "utf-16le" | "utf-16be";
  byteOrderMark: boolean;
  newline: string;
}

export const PLAIN: Format = {
  encoding: "utf-8",
  byteOrderMark: false,
  newline: "\n",
};

const NEWLINE = /\r*\n|\r/;

/** @throws If the bytes are not Unicode text. A legacy code page does not say which it is, so none is guessed. */
export function decode(bytes: Uint8Array): { lines: string[]; format: Format } {
  const mark = bytes[0] << 8 | bytes[1];
  const encoding = mark === 0xfffe
    ? "utf-16le"
    : mark === 0xfeff
    ? "utf-16be"
    : "utf-8";
  const text = new TextDecoder(encoding, { ignoreBOM: true }).decode(bytes);
  const format: Format = {
    encoding,
    byteOrderMark: text.startsWith("\ufeff"),
    newline: NEWLINE.exec(text)?.[0] ?? "\n",
  };
  const lines = text.replace(/^\ufeff/, "").split(NEWLINE);
  if (text.includes("\0") || !toBytes(text, encoding).equals(bytes)) {
    const bad = lines.findIndex((line) =>
      line.includes("\0") || line.includes("\ufffd")
    );
    throw new Error(
      `line ${
        bad + 1
      } is not ${encoding.toUpperCase()} text, so save the file as UTF-8`,
    );
  }
  if (lines.at(-1) === "") lines.pop();
  return { lines, format };
}

export function encode(lines: string[], format: Format): Uint8Array {
  const text = lines.map((line) => line + format.newline).join("");
  return toBytes(
    format.byteOrderMark ? `\ufeff${text}` : text,
    format.encoding,
  );
}

function toBytes(text: string, encoding: Format["encoding"]): Buffer {
  if (encoding === "utf-8") return Buffer.from(text);
  const bytes = Buffer.from(text, "utf16le");
  return encoding === "utf-16le" ? bytes : bytes.swap16();
}
