// The size of what a small program ships of each library, minified and gzipped.
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";

const CORE = "run, spawn, sleep, resource, createContext, all, race, call";

const PROGRAMS = {
  espalier: `export { ${CORE} } from "../mod.ts";`,
  effection: `export { ${CORE} } from "effection";`,
  effect: `
    export { runPromise, gen, forkChild, sleep, acquireRelease, provideService, all, race, scoped, promise } from "effect/Effect";
    export { Service } from "effect/Context";`,
};

/** Bytes, by library. The other libraries come from node_modules. */
export async function bundleSizes() {
  const sizes = {};
  for (const [name, contents] of Object.entries(PROGRAMS)) {
    const { outputFiles } = await build({
      stdin: {
        contents,
        resolveDir: fileURLToPath(new URL(".", import.meta.url)),
      },
      bundle: true,
      external: ["node:*"],
      minify: true,
      format: "esm",
      write: false,
    });
    sizes[name] = gzipSync(outputFiles[0].contents, { level: 9 }).length;
  }
  return sizes;
}
