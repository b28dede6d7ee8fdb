// Builds the npm package into dist/. Each source file becomes an ES module
// (.js) and, beside it, a CommonJS module (.cjs) and types (.d.cts). They share a
// folder because the library tells its own stack frames and types by their folder.
// The kernel's files alone are linked into one module.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, posix, resolve } from "node:path";
import process from "node:process";
import { fileURLToPath, pathToFileURL } from "node:url";
import { rollup } from "rollup";
import { HELPER_TYPES } from "./helper-types.mjs";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const read = (path) => fs.readFileSync(path, "utf8");
const manifest = JSON.parse(read("package.json"));
/** The ES module of each entry. */
const entries = Object.values(manifest.exports)
  .flatMap((targets) => targets.default ?? []);

const typesOf = (module) => module.replace(/\.(c?)js$/, ".d.$1ts");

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

function refuseWarning(warning) {
  throw new Error(`Cannot build: ${warning.message}`);
}

/**
 * Links the kernel's modules into one, behind its door. V8 loads and checks an
 * imported or exported name at each use, but reaches a module's other names
 * directly, which makes a step a tenth faster. `inspection` stays a module, since
 * linking would make it an object, from which no bundler can drop a part.
 */
async function linkKernel() {
  const folder = resolve("dist/lib/kernel");
  const door = join(folder, "mod.js");
  const inspection = join(folder, "inspection/mod.js");
  const questions = Object.keys(await import(pathToFileURL(inspection)));
  fs.writeFileSync(door, read(door).replace("* as inspection", "*"));
  const bundle = await rollup({
    input: door,
    external: (path, _importer, isResolved) =>
      isResolved && !path.startsWith(folder),
    treeshake: false,
    onwarn: refuseWarning,
  });
  for (const name of fs.readdirSync(folder, { recursive: true })) {
    if (name.endsWith(".js")) fs.rmSync(join(folder, name));
  }
  await bundle.write({ format: "es", file: join(folder, "linked.js") });
  await bundle.close();
  fs.writeFileSync(
    inspection,
    `export { ${questions.join(", ")} } from "../linked.js";\n`,
  );
  fs.writeFileSync(
    door,
    `export * from "./linked.js";
export * as inspection from "./inspection/mod.js";
`,
  );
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
    onwarn: refuseWarning,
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
    // In a block, a module's own names cannot clash with those that a loader passes in, such as `jest`.
    intro: "{",
    outro: "}",
    externalLiveBindings: false,
    generatedCode: { preset: "es2015", symbols: false },
  });
  await bundle.close();
}

/**
 * Each type is declared once, as CommonJS, which an ES module can re-export. With
 * two declarations of `Pipeline`, the compiler would give up on comparing them.
 *
 * Restate's SDK does declare its types twice. So /restate, which has none of its
 * own, is declared twice too, and each format names the SDK's types of that format.
 */
function shareTypes() {
  const relativeImport = /((?:from |import\(?\s?)"\.\.?\/[^"]*)\.[jt]s"/g;
  for (const name of fs.readdirSync("dist", { recursive: true })) {
    if (!name.endsWith(".d.ts")) continue;
    const path = join("dist", name);
    fs.writeFileSync(
      path.replace(/ts$/, "cts"),
      read(path).replace(relativeImport, '$1.cjs"'),
    );
    if (path.startsWith(join("dist", "lib", "interop", "restate"))) {
      const format = (from) => from.includes('"./') ? ".js" : ".cjs";
      fs.writeFileSync(
        path,
        read(path).replace(
          relativeImport,
          (_, from) => `${from}${format(from)}"`,
        ),
      );
    } else fs.rmSync(path);
  }
  for (const entry of entries) {
    if (fs.existsSync(typesOf(entry))) continue;
    fs.writeFileSync(typesOf(entry), 'export * from "./mod.cjs";\n');
  }
}

function exportHelperTypes() {
  for (const [entry, files] of Object.entries(HELPER_TYPES)) {
    const module = manifest.exports[entry].default.replace(/js$/, "cjs");
    for (const [file, names] of Object.entries(files)) {
      const path = posix.relative(
        posix.dirname(module),
        `dist/${file.replace(/ts$/, "cjs")}`,
      );
      const list = names.map((name) => `${name} as _${name}`).join(", ");
      const from = path === "mod.cjs" ? "" : ` from "./${path}"`;
      fs.appendFileSync(typesOf(module), `export type { ${list} }${from};\n`);
    }
  }
}

/**
 * A user's compiler names an inferred type through an entry that it has loaded. So
 * every entry loads the root, for `Operation`, and /node loads /stream, for `Pipeline`.
 */
function loadTypesOfOtherEntries() {
  for (const format of ["default", "require"]) {
    const file = (entry) => manifest.exports[entry][format];
    const load = (entry, other) => {
      const path = posix.relative(posix.dirname(file(entry)), file(other));
      fs.appendFileSync(
        typesOf(file(entry)),
        `import type {} from "${path}";\n`,
      );
    };
    for (const entry of Object.keys(manifest.exports)) {
      if (entry !== "." && file(entry)) load(entry, ".");
    }
    load("./node", "./stream");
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
  fs.writeFileSync(
    typesOf(target),
    `import type { _Plugin, _Rule } from "./mod.cjs";
declare namespace plugin {
  export const name: _Plugin["name"];
  export const meta: _Plugin["meta"];
  export const rules: _Plugin["rules"];
  export const configs: _Plugin["configs"];
  const self: _Plugin;
  export { self as default, type _Plugin, type _Rule };
}
export = plugin;
`,
  );
  fs.appendFileSync(
    typesOf(manifest.exports["./lint"].default),
    'declare const plugin: import("./mod.cjs")._Plugin;\nexport default plugin;\n',
  );
}

fs.rmSync("dist", { recursive: true, force: true });
compile();
await linkKernel();
await writeCommonJs();
shareTypes();
exportHelperTypes();
writeCommonJsPlugin();
loadTypesOfOtherEntries();
