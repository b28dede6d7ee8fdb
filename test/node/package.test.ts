import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { after, before, test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";

const TOOLS = ["publint@0.3.25", "@arethetypeswrong/cli@0.18.5"];
const DENO = "deno@2.9.6";
/** The oldest compiler that the package supports. The newest builds it. */
const OLDEST_TYPESCRIPT = "typescript@5.9.3";
const NODE_TYPES = "@types/node@22.19.0";
/** The entries that need an optional peer, and which. */
const PEERS = {
  "./effection": "effection",
  "./otel": "@opentelemetry/api",
  "./react": "react",
  "./restate": "@restatedev/restate-sdk",
};

const repository = fileURLToPath(new URL("../..", import.meta.url));
const scratch = mkdtempSync(join(tmpdir(), "espalier-package-"));
const clone = join(scratch, "clone");
const app = join(scratch, "app");
const installed = join(app, "node_modules/@espalier/core");
/** `app` before any test has added to it. Each install from git builds the package again. */
const fromGit = join(scratch, "from-git");
let manifest;

function sh(cwd, command, ...args) {
  try {
    return execFileSync(command, args, {
      cwd,
      encoding: "utf8",
      stdio: "pipe",
    });
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout}`);
  }
}

const QUICKLY = ["--no-audit", "--no-fund", "--prefer-offline"];
const install = (cwd, ...specs) =>
  sh(cwd, "npm", "install", ...QUICKLY, ...specs);
const evaluate = (code) =>
  sh(app, process.execPath, "--input-type=module", "--eval", code);
const specifier = (entry) => manifest.name + entry.slice(1);
const entries = () =>
  Object.keys(manifest.exports).filter((entry) => entry !== "./package.json");
const readJson = (...path) => JSON.parse(readFileSync(join(...path), "utf8"));

function assertImports(entry) {
  const code = `console.log(Object.keys(await import("${
    specifier(entry)
  }")).length)`;
  assert.ok(Number(evaluate(code)) > 0, `${entry} exports nothing`);
}

let packed;

/** The tarball that `npm publish` would send. */
function pack() {
  if (!packed) {
    // Without scripts, since packing builds the package anyway.
    sh(clone, "npm", "ci", "--ignore-scripts", ...QUICKLY);
    sh(clone, "npm", "pack", "--pack-destination", scratch);
    packed = join(
      scratch,
      readdirSync(scratch).find((name) => name.endsWith(".tgz")),
    );
  }
  return packed;
}

// This tests what is committed, as a user would get it.
before(() => {
  sh(scratch, "git", "clone", "--quiet", repository, clone);
  mkdirSync(app);
  writeFileSync(join(app, "package.json"), '{ "type": "module" }');
  install(app, `git+${pathToFileURL(clone)}`);
  cpSync(app, fromGit, { recursive: true });
  manifest = readJson(installed, "package.json");
});

after(() => rmSync(scratch, { recursive: true, force: true }));

test("installing from a git URL brings no other package, and no tests", () => {
  const { packages } = readJson(app, "package-lock.json");
  assert.deepEqual(Object.keys(packages), ["", "node_modules/@espalier/core"]);
  assert.deepEqual(readdirSync(installed).sort(), [
    "LICENSE",
    "README.md",
    "dist",
    "package.json",
  ]);
});

test("the package has the same version and entries as on Deno", () => {
  const deno = readJson(clone, "deno.json");
  assert.equal(manifest.version, deno.version);
  assert.deepEqual(entries(), Object.keys(deno.exports));
});

test("a program runs on the installed package", () => {
  const output = evaluate(`
    import { ensure, main, race, sleep, suspend } from "@espalier/core";
    await main(function* () {
      yield* ensure(() => console.log("closed"));
      yield* race([sleep(1), suspend()]);
    });`);
  assert.equal(output, "closed\n");
});

test("an entry imports without peers, or else names the one that it needs", () => {
  for (const entry of entries()) {
    const peer = PEERS[entry];
    if (!peer) assertImports(entry);
    else assert.throws(() => assertImports(entry), RegExp(`package '${peer}'`));
  }
});

test("with the peers, every entry imports and the types check requirements", () => {
  const peers = [...Object.keys(manifest.peerDependencies), "@types/react"]
    .map((name) => `${name}@${manifest.devDependencies[name]}`);
  // The declarations of Restate's SDK need Node's.
  install(app, ...peers, NODE_TYPES, OLDEST_TYPESCRIPT);
  entries().forEach(assertImports);

  const imports = entries().map((entry, index) =>
    `export * as entry${index} from "${specifier(entry)}";`
  );
  writeFileSync(
    join(app, "program.ts"),
    `${imports.join("\n")}
    import { createContext, main, provide } from "@espalier/core";
    const Port = createContext<number, "port">("port");
    await main(() => provide(() => Port.expect(), Port.of(1)));
    await main(() => Port.expect());`,
  );
  const newest = join(repository, "node_modules/.bin/tsc");
  const options =
    "--noEmit --strict --module nodenext --target esnext --types node";
  for (const tsc of [join(app, "node_modules/.bin/tsc"), newest]) {
    assert.throws(
      () => sh(app, tsc, ...options.split(" "), "program.ts"),
      ({ message }) => {
        assert.equal(message.match(/error TS/g).length, 1, message);
        assert.match(message, /Missing context: port/);
        return true;
      },
    );
  }
});

const PROGRAM = `
  const Port = espalier.createContext("port", 1);
  espalier.run(() => espalier.all([Port.expect(), espalier.sleep(1)]))
    .then(([port]) => console.log("port", port));`;

for (const source of ["git URL", "tarball"]) {
  test(`installed from the ${source}, it works from ESM, require(), Deno and strict TypeScript`, () => {
    const project = mkdtempSync(join(scratch, "project-"));
    const write = (name, text) => writeFileSync(join(project, name), text);
    write("package.json", '{ "type": "module" }');
    if (source === "tarball") install(project, pack());
    else cpSync(fromGit, project, { recursive: true });

    const module = `import * as espalier from "@espalier/core";${PROGRAM}`;
    write("esm.js", module);
    write(
      "common.cjs",
      `const espalier = require("@espalier/core");${PROGRAM}`,
    );
    write("strict.ts", module);
    const tsc = join(repository, "node_modules/.bin/tsc");
    sh(
      project,
      tsc,
      ..."--strict --module nodenext --target es2022 strict.ts".split(" "),
    );

    for (const file of ["esm.js", "common.cjs", "strict.js"]) {
      assert.equal(sh(project, process.execPath, file), "port 1\n");
    }
    assert.match(
      sh(project, "npx", "-y", DENO, "run", "--check", "strict.ts"),
      /^port \S*1\S*\n$/,
    );
  });
}

test("publint and attw find nothing wrong", () => {
  const tools = join(scratch, "tools");
  mkdirSync(tools);
  writeFileSync(join(tools, "package.json"), "{}");
  install(tools, ...TOOLS);
  const tarball = pack();
  const bin = (name) => join(tools, "node_modules/.bin", name);
  sh(tools, bin("publint"), "run", tarball, "--strict");
  sh(tools, bin("attw"), tarball);
});
