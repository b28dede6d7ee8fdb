// Runs the plugin on this repository, with and without type information:
//
//   node --import tsx test/node/lint/project.ts
//
// It fails on any finding that deliberate.ts does not list, and on any entry
// there that is no longer found.
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import espalier from "../../../lib/lint/mod.ts";
import { deliberate } from "./deliberate.ts";
import { codeIn, compare } from "./survey.ts";
import { installLinters, repository } from "./tools.ts";

const PLACES = ["README.md", "mod.ts", "docs", "examples", "lib", "test"];

const read = (path) => readFileSync(join(repository, path), "utf8");

const sources = execFileSync(
  "git",
  ["ls-files", "-z", "--cached", "--others", "--exclude-standard", ...PLACES],
  { cwd: repository, encoding: "utf8" },
).split("\0")
  .filter((file) => file && existsSync(join(repository, file)))
  .flatMap((file) => codeIn(file, read(file)))
  .map((source) => ({ ...source, path: join(repository, source.name) }));

/** One program of all sources, in which the package's name leads to this checkout. */
function compile(ts) {
  const { name, exports } = JSON.parse(read("deno.json"));
  const { options } = ts.convertCompilerOptionsFromJson({
    strict: true,
    allowJs: true,
    target: "esnext",
    module: "preserve",
    moduleDetection: "force",
    jsx: "preserve",
    paths: Object.fromEntries(
      Object.entries(exports).map((
        [entry, path],
      ) => [name + entry.slice(1), [join(repository, path)]]),
    ),
  }, repository);
  const texts = new Map(sources.map(({ path, text }) => [path, text]));
  const host = ts.createCompilerHost(options, true);
  host.readFile = (path) => texts.get(path) ?? ts.sys.readFile(path);
  return ts.createProgram([...texts.keys()], options, host);
}

function lint(load) {
  const linter = new (load("eslint").Linter)({ cwd: repository });
  const { parser } = load("typescript-eslint");
  const findings = new Map();
  for (const programs of [undefined, [compile(load("typescript"))]]) {
    const config = {
      ...espalier.configs.recommended,
      files: ["**/*.{ts,tsx,js,mjs}"],
      languageOptions: { parser, parserOptions: { programs } },
    };
    for (const { file, path, text, firstLine, fragment } of sources) {
      // A comment in a source cannot switch a rule off.
      const options = { filename: path, allowInlineConfig: false };
      for (const found of linter.verify(text, config, options)) {
        if (found.fatal && fragment) continue;
        const rule = found.ruleId?.replace("espalier/", "") ?? "syntax";
        const line = firstLine + found.line - 1;
        const code = text.split("\n")[found.line - 1]?.trim();
        const finding = { file, line, rule, code, message: found.message };
        findings.set([file, line, found.column, rule].join(), finding);
      }
    }
  }
  return [...findings.values()];
}

const { folder, load } = installLinters();
try {
  const findings = lint(load);
  const { unexpected, missing } = compare(findings, deliberate);
  for (const { file, line, rule, code, message } of unexpected) {
    console.log(`${file}:${line} ${rule}\n    ${code}\n    ${message}`);
  }
  for (const { file, rule, code } of missing) {
    console.log(
      `${file} ${rule}\n    ${code}\n    No longer found. If the line has changed or gone, update test/node/lint/deliberate.ts.`,
    );
  }
  console.log(
    `${sources.length} files and code blocks: ${unexpected.length} findings, ` +
      `${findings.length - unexpected.length} deliberate mistakes, ` +
      `${missing.length} deliberate mistakes not found`,
  );
  if (unexpected.length + missing.length > 0) process.exitCode = 1;
} finally {
  rmSync(folder, { recursive: true });
}
