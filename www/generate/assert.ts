import { join } from "node:path";
import { buildSync } from "esbuild";
import { GENERATED, write, WWW } from "./project.ts";

/** Bundles the playground's `node:assert`, with a `process` of its own so that programs see none. */
export function generateAssert(): void {
  buildSync({
    entryPoints: [join(WWW, "node_modules/assert")],
    outfile: join(GENERATED, "assert.js"),
    bundle: true,
    minify: true,
    format: "esm",
    define: { process: JSON.stringify({ env: {} }) },
  });
  write(
    join(GENERATED, "assert.d.ts"),
    `export { default } from "node:assert";\n`,
  );
}
