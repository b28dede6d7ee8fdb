import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { basename, join } from "node:path";
import process from "node:process";
import { after, before, test } from "node:test";
import { pathToFileURL } from "node:url";
import { cases, listed } from "../../lint/support.ts";
import { filesOf } from "../recipes/pages.ts";
import { codeIn } from "./survey.ts";
import { installLinters, repository } from "./tools.ts";

const manual = fs.readFileSync(join(repository, "docs/lint.md"), "utf8");
let folder, load;

const read = (file) => fs.readFileSync(join(folder, file), "utf8");
const write = (file, text) => fs.writeFileSync(join(folder, file), text);
const writeCases = () => cases.forEach(({ file, text }) => write(file, text));
const files = cases.map(({ file }) => file);
const inFolder = (command, ...args) =>
  spawnSync(command, args, { cwd: folder, encoding: "utf8" });

/** The block of the manual that contains `words`. Every configuration here is the manual's. */
const fromManual = (words) =>
  manual.split(/^```.*\n/m).find((part, at) => at % 2 && part.includes(words));

before(() => {
  ({ folder, load } = installLinters());
  for (const part of ["package.json", "dist"]) {
    const installed = join(folder, "node_modules/@espalier/core", part);
    fs.cpSync(join(repository, part), installed, { recursive: true });
  }
  const dependencies = { "@espalier/core": "*" };
  write("package.json", JSON.stringify({ type: "module", dependencies }));
  const compilerOptions = {
    strict: true,
    target: "esnext",
    module: "nodenext",
    allowJs: true,
    allowImportingTsExtensions: true,
    noEmit: true,
    skipLibCheck: true,
  };
  write("tsconfig.json", JSON.stringify({ compilerOptions }));
  write("plain.config.js", fromManual("export default [espalier"));
  write("typed.config.js", fromManual("projectService"));
  write(".oxlintrc.json", fromManual("jsPlugins"));
  write("deno.json", fromManual('"lint"'));
});

after(() => fs.rmSync(folder, { recursive: true }));

/** Checks findings, given as `[file, line, rule]`, against the cases. */
function assertFindings(findings, some = cases, typed = false) {
  const inFile = (name) =>
    findings.filter(([file, , rule]) =>
      basename(file) === name && !/^(?!espalier\/)./.test(rule ?? "")
    ).map(([, ...finding]) => finding);
  assert.deepEqual(
    some.map(({ title, file }) => [title, listed(inFile(file))]),
    some.map(({ title, findings }) => [title, findings(typed)]),
  );
}

function assertFixed(some = cases, typed = false) {
  for (const { file, fixed } of some) assert.equal(read(file), fixed(typed));
}

async function eslint(options, files) {
  const { ESLint } = load("eslint");
  const results = await new ESLint({ cwd: folder, ...options })
    .lintFiles(files);
  await ESLint.outputFixes(results);
  return results.flatMap(({ filePath, messages }) =>
    messages.map(({ line, ruleId }) => [filePath, line, ruleId])
  );
}

async function assertEslint(options, some, typed) {
  writeCases();
  const files = some.map(({ file }) => file);
  assertFindings(await eslint(options, files), some, typed);
  await eslint({ ...options, fix: true }, files);
  assertFixed(some, typed);
}

test("ESLint finds and fixes with its own parser", () => {
  const scripts = cases.filter(({ file }) => file.endsWith(".js"));
  return assertEslint(
    { overrideConfigFile: "plain.config.js" },
    scripts,
    false,
  );
});

test("ESLint finds and fixes with typescript-eslint's parser and no types", () => {
  const { parser } = load("typescript-eslint");
  const options = {
    overrideConfigFile: "plain.config.js",
    overrideConfig: { files: ["*.ts"], languageOptions: { parser } },
  };
  return assertEslint(options, cases, false);
});

test("ESLint finds and fixes more with type information", () =>
  assertEslint({ overrideConfigFile: "typed.config.js" }, cases, true));

const PROMISES =
  `import { createScope, run, sleep, spawn } from "@espalier/core";
  import * as compat from "@espalier/core/compat";
  const [scope, destroy] = createScope();
  await run(function* () {
    yield* spawn(() => sleep(1));
    yield* compat.spawn(() => sleep(1));
    scope.run(() => sleep(1)).halt();
    destroy();
    Promise.resolve();
  });
  interface Task extends Promise<void> {}
  declare const foreign: () => Task;
  foreign();`;

test("the manual's setting makes no-floating-promises accept tasks, and no other promise", async () => {
  write("promises.ts", PROMISES);
  const linesWith = async (overrideConfig) =>
    (await eslint(
      { overrideConfigFile: "typed.config.js", overrideConfig },
      ["promises.ts"],
    )).map(([, line]) => line);
  const rules = { "@typescript-eslint/no-floating-promises": "error" };
  assert.deepEqual(await linesWith({ rules }), [5, 6, 7, 8, 9, 13]);

  write("promises.config.js", fromManual("allowForKnownSafePromises"));
  const setting = await import(
    pathToFileURL(join(folder, "promises.config.js")).href
  );
  assert.deepEqual(await linesWith(setting.default), [9, 13]);
});

test("the ESLint recipe reports a forgotten yield* and a floating promise, and accepts correct code", async () => {
  const [[file, text]] = filesOf("eslint");
  write(file, text);
  write(
    "recipe.ts",
    `import { type Operation, run, sleep, spawn } from "@espalier/core";
    import { save } from "./app.ts";
    function* answer(): Operation<number> { return 42; }
    await run(function* () {
      save();
      Promise.resolve();
      yield* spawn(() => sleep(1));
      return yield* answer();
    });`,
  );
  const findings = await eslint({ overrideConfigFile: file }, ["recipe.ts"]);
  assert.deepEqual(findings.map(([, ...finding]) => finding), [
    [5, "espalier/floating-operation"],
    [6, "@typescript-eslint/no-floating-promises"],
  ]);
});

test("oxlint finds and fixes", () => {
  writeCases();
  const oxlint = (...flags) =>
    inFolder(
      process.execPath,
      ...["node_modules/oxlint/bin/oxlint", "-A", "correctness", ...flags],
      ...files,
    );
  assertFindings(
    JSON.parse(oxlint("--format=json").stdout).diagnostics.map((found) => [
      found.filename,
      found.labels[0]?.span.line,
      found.code?.replace(/\((.*)\)/, "/$1"),
    ]),
  );
  oxlint("--fix");
  assertFixed();
});

test("deno lint finds and fixes", () => {
  writeCases();
  const lint = (flag) =>
    inFolder(
      "npx",
      "-y",
      "deno@2.9.6",
      "lint",
      "--rules-tags=",
      flag,
      ...files,
    );
  const { stdout, stderr } = lint("--json");
  assert.ok(stdout, stderr);
  const { diagnostics, errors } = JSON.parse(stdout);
  assert.deepEqual(errors, []);
  assertFindings(
    diagnostics.map(({ filename, range, code }) => [
      filename,
      range.start.line,
      code,
    ]),
  );
  lint("--fix");
  assertFixed();
});

test("the compiler takes the plugin for one of ESLint's", () => {
  write(
    "types.ts",
    `import { defineConfig } from "eslint/config";
    import espalier from "@espalier/core/lint";
    defineConfig(espalier.configs.recommended, { plugins: { espalier } });`,
  );
  const { status, stdout } = inFolder(
    join(repository, "node_modules/.bin/tsc"),
    ...["--ignoreConfig", "--noEmit", "--strict", "--skipLibCheck"],
    ...["--module", "nodenext", "types.ts"],
  );
  assert.equal(status, 0, stdout);
});

test("each rule has an entry in the manual, whose example only that rule reports", () => {
  const { default: espalier } = load("@espalier/core/lint");
  const linter = new (load("eslint").Linter)();
  const { parser } = load("typescript-eslint");
  const config = [espalier.configs.recommended, {
    languageOptions: { parser },
  }];
  const oxlint = JSON.parse(read(".oxlintrc.json"));
  assert.deepEqual(oxlint.rules, espalier.configs.recommended.rules);
  for (const rule of Object.keys(espalier.rules)) {
    const entry = manual.split(/^#+ /m).find((part) => part.startsWith(rule));
    const [{ text }] = codeIn("lint.md", entry);
    assert.deepEqual(
      linter.verify(text, config).map(({ line, ruleId }) => [line, ruleId]),
      [[
        text.split("\n").findIndex((line) => line.includes("// wrong")) + 1,
        `espalier/${rule}`,
      ]],
    );
  }
});
