// A program is shared as its text, deflated and then in URL-safe base 64. The
// deflate format ends in a checksum, so a link that was cut or altered is refused.

/** In bytes. A short link can inflate to far more than the editor could check. */
const LARGEST = 200_000;

export async function encode(source: string): Promise<string> {
  const text = new Blob([source]);
  if (text.size > LARGEST) throw tooLarge();
  const deflated = text.stream().pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(deflated).arrayBuffer());
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""))
    .replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

export async function decode(code: string): Promise<string> {
  let size = 0;
  const limit = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, output): void {
      size += chunk.length;
      if (size > LARGEST) throw tooLarge();
      output.enqueue(chunk);
    },
  });
  try {
    const binary = atob(code.replaceAll("-", "+").replaceAll("_", "/"));
    const bytes = Uint8Array.from(binary, (each) => each.charCodeAt(0));
    const inflated = new Blob([bytes]).stream()
      .pipeThrough(new DecompressionStream("deflate")).pipeThrough(limit);
    return await new Response(inflated).text();
  } catch (cause) {
    if (size > LARGEST) throw tooLarge();
    throw new Error(
      "it is cut short or damaged, so check that all of it was copied",
      { cause },
    );
  }
}

function tooLarge(): RangeError {
  return new RangeError(`the program is over ${LARGEST / 1000} kB`);
}
