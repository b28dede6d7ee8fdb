import { checkEntry, type Entry } from "./entry.ts";
import { messageOf, Problem } from "./problem.ts";

const FORMAT = "espalier-agent-log";
const VERSION = 1;
export const HEADER = JSON.stringify({ format: FORMAT, version: VERSION });
export const NEWLINE = 0x0a;

export interface Contents {
  hasHeader: boolean;
  entries: { line: number; entry: Entry }[];
  /** How many bytes are sound. Any after that are a write that was cut short. */
  length: number;
}

/** Throws a `Problem` that names the line, for any damage but a torn last line. */
export function parseLog(bytes: Uint8Array): Contents {
  const [first, second] = bytes;
  if (first >= 0xfe || (first === 0) !== (second === 0)) {
    throw new Problem("it is in UTF-16 or UTF-32, so save it as UTF-8");
  }
  const contents: Contents = { hasHeader: false, entries: [], length: 0 };
  for (let line = 1; contents.length < bytes.length; line++) {
    const end = bytes.indexOf(NEWLINE, contents.length) + 1 || bytes.length;
    const raw = bytes.subarray(contents.length, end);
    if (raw.at(-1) !== NEWLINE && isTorn(raw, contents.hasHeader)) break;
    try {
      const text = decode(raw).trim();
      if (text && contents.hasHeader) {
        const entry = JSON.parse(text);
        checkEntry(entry);
        contents.entries.push({ line, entry });
      } else if (text) {
        checkHeader(text);
        contents.hasHeader = true;
      }
    } catch (error) {
      throw new Problem(`line ${line}: ${messageOf(error)}`);
    }
    contents.length = end;
  }
  return contents;
}

/** Whether this is the start of a line that we were writing, and not some other file's text. */
function isTorn(raw: Uint8Array, afterHeader: boolean): boolean {
  // After a power cut, a file system may fill the rest with zeros.
  const [text] = new TextDecoder().decode(raw).split("\0");
  if (!afterHeader) return text !== HEADER && HEADER.startsWith(text);
  return raw.includes(0) || (text.startsWith("{") && !parseJson(text));
}

function decode(raw: Uint8Array): string {
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(raw);
  } catch {
    throw new Problem("it is not in UTF-8, so save it as that");
  }
}

function checkHeader(text: string): void {
  if (text.includes("\r")) {
    throw new Problem("lines end in CR alone, so save it with LF or CRLF");
  }
  const { format, version } = Object(parseJson(text));
  if (format !== FORMAT) {
    throw new Problem(
      `an agent's log begins with ${HEADER} on a line of its own`,
    );
  }
  if (version !== VERSION) {
    const found = JSON.stringify(version);
    throw new Problem(
      `its version is ${found}, and this program reads version ${VERSION}`,
    );
  }
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
