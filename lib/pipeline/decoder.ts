const STREAMING = { stream: true };

/** Decodes text whose characters may be split across chunks. A byte-order mark is left in the text. */
export class Decoder {
  /** Set at the first bytes that are not of the encoding. The text before them has been given. */
  failed = false;
  /** Unless it was stated, it is known after the first two bytes. */
  encoding: string | undefined;
  readonly #fatal: boolean;
  /** A decoder that throws gives no text, so a second decoder stays a chunk behind, to find the place. */
  #decoders: TextDecoder[] | undefined = undefined;
  /** What may be the first half of a UTF-16 byte-order mark. */
  #half: Uint8Array | undefined = undefined;

  constructor(encoding: string | undefined, fatal: boolean) {
    this.encoding = encoding;
    this.#fatal = fatal;
  }

  write(bytes: Uint8Array): string {
    if (this.encoding !== undefined) return this.#decode(bytes);
    const [first, second] = [...this.#half ?? [], ...bytes.subarray(0, 2)];
    if (first === undefined) return "";
    if (second === undefined && first >= 0xfe) {
      this.#half = Uint8Array.of(first);
      return "";
    }
    const mark = first << 8 | second;
    this.encoding = mark === 0xfffe
      ? "utf-16le"
      : mark === 0xfeff
      ? "utf-16be"
      : "utf-8";
    return this.#decodeHalf() + this.#decode(bytes);
  }

  end(): string {
    this.encoding ??= "utf-8";
    const text = this.#decodeHalf();
    try {
      return text + (this.#decoders?.[0].decode() ?? "");
    } catch {
      this.failed = true;
      return text;
    }
  }

  #decodeHalf(): string {
    const half = this.#half;
    this.#half = undefined;
    return half ? this.#decode(half) : "";
  }

  #decode(bytes: Uint8Array): string {
    if (this.failed) return "";
    const options = { fatal: this.#fatal, ignoreBOM: true };
    const [ahead, behind] = this.#decoders ??= [0, 1].map(() =>
      new TextDecoder(this.encoding, options)
    );
    try {
      const text = ahead.decode(bytes, STREAMING);
      if (this.#fatal) behind.decode(bytes, STREAMING);
      return text;
    } catch {
      this.failed = true;
      return validStart(behind, bytes);
    }
  }
}

function validStart(decoder: TextDecoder, bytes: Uint8Array): string {
  let text = "";
  try {
    for (let at = 0; at < bytes.length; at++) {
      text += decoder.decode(bytes.subarray(at, at + 1), STREAMING);
    }
  } catch {
    // This is the place.
  }
  return text;
}
