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
/** The oldest compiler that the package supports. The newest builds it. */
const OLDEST_TYPESCRIPT = "typescript@5.9.3";
/** The entries that need an optional peer, and which. */
const PEERS = {
  "./effection": "effection",
  "./otel": "@opentelemetry/api",
  "./react": "react",
};

const repository = fileURLToPath(new URL("../..", import.meta.url));
const scratch = mkdtempSync(join(tmpdir(), "espalier-package-"));
const clone = join(scratch, "clone");
const app = join(scratch, "app");
const installed = join(app, "node_modules/@espalier/core");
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

const install = (cwd, ...specs) =>
  sh(cwd, "npm", "install", "--no-audit", "--no-fund", ...specs);
const evaluate = (code) =>
  sh(app, process.execPath, "--input-type=module", "--eval", code);
const specifier = (entry) => manifest.name + entry.slice(1);
const entries = () => Object.keys(manifest.exports);
const readJson = (...path) => JSON.parse(readFileSync(join(...path), "utf8"));

function assertImports(entry) {
  const code = `console.log(Object.keys(await import("${
    specifier(entry)
  }")).length)`;
  assert.ok(Number(evaluate(code)) > 0, `${entry} exports nothing`);
}

// This tests what is committed, as a user would get it.
before(() => {
  sh(scratch, "git", "clone", "--quiet", repository, clone);
  mkdirSync(app);
  writeFileSync(join(app, "package.json"), '{ "type": "module" }');
  install(app, `git+${pathToFileURL(clone)}`);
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
  install(app, ...peers, OLDEST_TYPESCRIPT);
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
  const options = "--noEmit --strict --module nodenext --target esnext";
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

test("publint and attw find nothing wrong", () => {
  const tools = join(scratch, "tools");
  mkdirSync(tools);
  writeFileSync(join(tools, "package.json"), "{}");
  install(tools, ...TOOLS);
  const tarball = join(tools, "package.tgz");
  const staged = join(tools, "package");
  cpSync(installed, staged, { recursive: true });
  sh(tools, "tar", "-czf", tarball, "package");
  const bin = (name) => join(tools, "node_modules/.bin", name);
  sh(tools, bin("publint"), "run", tarball, "--strict");
  sh(tools, bin("attw"), tarball, "--profile", "esm-only");
});
