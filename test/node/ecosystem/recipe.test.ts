import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { after, before, test } from "node:test";
import { fileURLToPath } from "node:url";

const project = fileURLToPath(new URL("../../..", import.meta.url));
const fixture = fileURLToPath(new URL("fixture", import.meta.url));
const temporary = fs.mkdtempSync(join(tmpdir(), "espalier-ecosystem-"));
const [core, npm, deno] = ["core", "npm", "deno"].map((name) =>
  join(temporary, name)
);

const read = (...path) => fs.readFileSync(join(...path), "utf8");
const write = (path, json) => fs.writeFileSync(path, JSON.stringify(json));

function execute(cwd, command, ...args) {
  const { status, stdout, stderr, error } = spawnSync(command, args, {
    cwd,
    encoding: "utf8",
    timeout: 240_000,
  });
  assert.equal(status, 0, `${error ?? ""}${stdout}${stderr}`);
  return stdout;
}

const compile = (cwd, ...files) =>
  execute(
    cwd,
    join(project, "node_modules/.bin/tsc"),
    ..."--ignoreConfig --noEmit --strict --skipLibCheck --module nodenext --target esnext"
      .split(" "),
    ...files,
  );

before(() => {
  // The built package, without the script that would build it again.
  const { scripts: _, devDependencies: __, ...manifest } = JSON.parse(
    read(project, "package.json"),
  );
  fs.cpSync(join(project, "dist"), join(core, "dist"), { recursive: true });
  write(join(core, "package.json"), manifest);
  const tarball = execute(core, "npm", "pack", "--silent").trim();
  fs.cpSync(fixture, npm, { recursive: true });
  execute(
    npm,
    "npm",
    "install",
    "--no-audit",
    "--no-fund",
    join(core, tarball),
  );
});

after(() => fs.rmSync(temporary, { recursive: true }));

test("with npm, starfx and @effectionx/process run unchanged on the stand-in", () => {
  assert.equal(
    execute(npm, process.execPath, "program.mjs"),
    "starfx works\nprocess works\n",
  );
});

test("with Deno, starfx and @effectionx/process run unchanged on the stand-in", () => {
  fs.cpSync(fixture, deno, { recursive: true });
  const { dependencies } = JSON.parse(read(fixture, "package.json"));
  const versions = {
    ...dependencies,
    effection: "4.1.1",
    "@espalier/core": "*",
  };
  fs.rmSync(join(deno, "package.json"));
  write(join(deno, "deno.json"), {
    nodeModulesDir: "auto",
    links: ["./effection", "../core"],
    imports: Object.fromEntries(
      Object.entries(versions).map((
        [name, version],
      ) => [name, `npm:${name}@${version}`]),
    ),
  });
  assert.equal(
    execute(deno, "npx", "-y", "deno@2.9.6", "run", "-A", "program.mjs"),
    "starfx works\nprocess works\n",
  );
});

test("require() reaches the same copy", {
  skip: !process.features.require_module,
}, () => {
  const code =
    `require("@effectionx/process"); console.log(require("effection").run === require("@espalier/core/compat").run)`;
  assert.equal(
    execute(npm, process.execPath, "--input-type=commonjs", "-e", code),
    "true\n",
  );
});

test("a program that compiles with Effection's types compiles with the stand-in's", () => {
  compile(project, join(fixture, "signatures.ts"));
  compile(npm, "signatures.ts", "packages.ts");
});

test("the manual gives the stand-in that is tested", () => {
  const manual = read(project, "docs/effection.md");
  for (const file of ["package.json", "index.js", "index.d.ts"]) {
    assert.ok(manual.includes(read(fixture, "effection", file)), file);
  }
});
