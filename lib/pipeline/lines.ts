import { refusal } from "../base/mod.ts";
import { Decoder } from "./decoder.ts";
import { DONE, Pacer, PENDING, type Stage } from "./reader.ts";

export function lines(
  source: Stage<unknown>,
  encoding: string | undefined,
  fatal: boolean,
  maxLength: number,
): Stage<string> {
  return (owner, wake) => {
    const read = source(owner, wake);
    const pacer = new Pacer(wake);
    const decoder = new Decoder(encoding, fatal);
    const splitter = new Splitter(maxLength);
    let ended = false;
    return () => {
      if (pacer.mustWait()) return PENDING;
      for (;;) {
        const line = splitter.next();
        if (line !== undefined) return line;
        if (decoder.failed) {
          throw new TypeError(
            `Cannot read line ${splitter.number}: it is not valid ${decoder.encoding}, so give lines() the right encoding, or fatal: false to replace bad bytes`,
          );
        }
        if (ended) return splitter.rest() || DONE;
        const chunk = read();
        if (chunk === PENDING) return PENDING;
        ended = chunk === DONE;
        splitter.write(ended ? decoder.end() : toText(chunk, decoder));
      }
    };
  };
}

function toText(chunk: unknown, decoder: Decoder): string {
  if (typeof chunk === "string") return chunk;
  if (ArrayBuffer.isView(chunk)) {
    const { buffer, byteOffset, byteLength } = chunk;
    return decoder.write(new Uint8Array(buffer, byteOffset, byteLength));
  }
  if (Object(chunk)[Symbol.toStringTag] === "ArrayBuffer") {
    return decoder.write(new Uint8Array(chunk as ArrayBuffer));
  }
  throw refusal("split lines", "each item must be a string or bytes", chunk);
}

/** Cuts text at LF, CRLF and CR. No character is searched twice, however small the chunks. */
class Splitter {
  /** Of the line that is being read, from 1. */
  number = 1;
  readonly #maxLength: number;
  readonly #lineEnd = /\r\n?|\n/g;
  #text = "";
  #at = 0;
  /** The start of the line, from earlier chunks. */
  #partial = "";
  /** What to drop if the next chunk starts with it: the byte-order mark, or the LF of a CRLF. */
  #skip: string | undefined = "\ufeff";

  constructor(maxLength: number) {
    this.#maxLength = maxLength;
  }

  /** Only after `next` has given `undefined`. */
  write(text: string): void {
    if (text === "") return;
    this.#text = text;
    this.#at = text[0] === this.#skip ? 1 : 0;
    this.#skip = text.endsWith("\r") ? "\n" : undefined;
  }

  next(): string | undefined {
    this.#lineEnd.lastIndex = this.#at;
    const end = this.#lineEnd.exec(this.#text);
    this.#partial += this.#text.slice(this.#at, end?.index);
    if (this.#partial.length > this.#maxLength) {
      throw new RangeError(
        `Cannot read line ${this.number}: it is longer than ${this.#maxLength} characters, so raise maxLength in lines() if that is expected`,
      );
    }
    if (end === null) {
      this.#text = "";
      this.#at = 0;
      return undefined;
    }
    this.#at = this.#lineEnd.lastIndex;
    this.number++;
    return this.rest();
  }

  /** Takes what has been gathered of the line. */
  rest(): string {
    const line = this.#partial;
    this.#partial = "";
    return line;
  }
}
