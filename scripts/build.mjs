// Builds the npm package into dist/. Each source file becomes an ES module
// (.js, .d.ts) and, beside it, a CommonJS module (.cjs, .d.cts). They share a
// folder because the library tells its own stack frames and types by their folder.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, posix } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { rollup } from "rollup";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const read = (path) => fs.readFileSync(path, "utf8");
const manifest = JSON.parse(read("package.json"));
/** The ES module of each entry. */
const entries = Object.values(manifest.exports)
  .flatMap((targets) => targets.default ?? []);

function compile() {
  const typescript = createRequire(import.meta.url)
    .resolve("typescript/package.json");
  const tsc = join(dirname(typescript), JSON.parse(read(typescript)).bin.tsc);
  const { status } = spawnSync(
    process.execPath,
    [tsc, "--project", "tsconfig.build.json"],
    { stdio: "inherit" },
  );
  if (status !== 0) process.exit(status ?? 1);
}

/**
 * Converts the compiler's output, in which `const enum`s are already inlined. The
 * compiler's own CommonJS reaches a name through a getter in each `mod.ts` that
 * re-exports it. Rollup's goes straight to the module that defines the name.
 */
async function writeCommonJs() {
  const bundle = await rollup({
    input: entries,
    external: Object.keys(manifest.peerDependencies),
    treeshake: false,
    onwarn(warning) {
      throw new Error(`Cannot build CommonJS: ${warning.message}`);
    },
    plugins: [{
      name: "module-url",
      // Rollup's own answer is the page's address wherever there is a `document`, as under jsdom.
      resolveImportMeta: (property) =>
        property === "url"
          ? 'require("node:url").pathToFileURL(__filename).href'
          : null,
    }],
  });
  await bundle.write({
    format: "cjs",
    dir: "dist",
    entryFileNames: "[name].cjs",
    preserveModules: true,
    preserveModulesRoot: "dist",
    exports: "named",
    esModule: true,
    externalLiveBindings: false,
    generatedCode: { preset: "es2015", symbols: false },
  });
  await bundle.close();
}

/**
 * The compiler names an inferred type through an entry that it has loaded. So a
 * project that imports only `/stream` must load the root, which exports `Operation`.
 */
function loadRootTypesFromEveryEntry() {
  const root = manifest.exports["."].default;
  for (const entry of entries.filter((entry) => entry !== root)) {
    const path = posix.relative(posix.dirname(entry), root);
    fs.appendFileSync(
      entry.replace(/\.js$/, ".d.ts"),
      `import type {} from "${path}";\n`,
    );
  }
}

function writeCommonJsTypes() {
  const relativeImport = /((?:from |import\(?\s?)"\.\.?\/[^"]*)\.[jt]s"/g;
  for (const name of fs.readdirSync("dist", { recursive: true })) {
    if (!name.endsWith(".d.ts")) continue;
    fs.writeFileSync(
      join("dist", name.replace(/ts$/, "cts")),
      read(join("dist", name)).replace(relativeImport, '$1.cjs"'),
    );
  }
}

/** A linter's configuration expects `require` to give the plugin itself. Compiled `import`s look for its `default`. */
function writeCommonJsPlugin() {
  const target = manifest.exports["./lint"].require;
  fs.writeFileSync(
    target,
    `"use strict";
const plugin = require("./mod.cjs").default;
module.exports = Object.defineProperty(plugin, "default", { value: plugin });
`,
  );
  const types = read("dist/lib/lint/mod.d.cts")
    .match(/(?<=^export (?:type \{|interface) )[\w, ]+?(?= [{}])/gm)
    ?.flatMap((names) => names.split(", ")) ?? [];
  fs.writeFileSync(
    target.replace(/\.cjs$/, ".d.cts"),
    `import type * as entry from "./mod.cjs";
declare const plugin: typeof entry.default & { readonly default: typeof entry.default };
declare namespace plugin {
${types.map((name) => `  export type ${name} = entry.${name};\n`).join("")}}
export = plugin;
`,
  );
}

fs.rmSync("dist", { recursive: true, force: true });
compile();
await writeCommonJs();
loadRootTypesFromEveryEntry();
writeCommonJsTypes();
writeCommonJsPlugin();
