import { join } from "node:path";
import { buildSync } from "esbuild";
import { GENERATED, WWW } from "./project.ts";

/** Bundles the playground's compiler, over which Vite's bundler would take most of the build. */
export function generateChecker(): void {
  buildSync({
    entryPoints: [join(WWW, "playground/checker/worker.ts")],
    outfile: join(GENERATED, "checker.js"),
    bundle: true,
    minify: true,
    format: "esm",
    target: "es2022",
    // Only parts of @typescript/vfs that read a real disk need these.
    external: ["fs", "path"],
    loader: { ".json": "text" },
  });
}
