import { ENTRIES } from "./library.ts";
import type { Members, Value } from "./value.ts";

const SPECIFIER = /^(?:(?:npm|jsr):\/?)?@espalier\/core(?:@[^/]+)?(\/[^/]+)?$/;

/** The folder that holds `mod` and `lib/` in the copy that this plugin is part of. */
const HOME = new URL("../..", import.meta.url);

/** The exports of the entry that an import names, if it names one of Espalier's. */
export function entryFor(
  specifier: string,
  importer: string,
): Members | undefined {
  const match = SPECIFIER.exec(specifier);
  if (match) return ENTRIES[`.${match[1] ?? ""}`];
  if (specifier.startsWith(HOME.href)) return entryAt(specifier);
  if (!specifier.startsWith(".")) return;
  return entryAt(new URL(specifier, urlOf(importer)).href);
}

/** The exports of the entry to which one of Espalier's own files belongs. */
export function entryOfFile(path: string): Members | undefined {
  return entryAt(urlOf(path));
}

function entryAt(url: string): Members | undefined {
  const path = url.startsWith(HOME.href)
    ? url.slice(HOME.href.length)
    : /\/@espalier\/core\/dist\/(.*)/.exec(url)?.[1] ?? "";
  if (!/^(lib\/|mod\.)/.test(path)) return;
  // An entry's files are in a folder of its name, except for those of /stream.
  const key = path.split("/")
    .map((folder) => folder === "pipeline" ? "./stream" : `./${folder}`)
    .find((key) => key in ENTRIES);
  return ENTRIES[key ?? "."];
}

function urlOf(path: string): string {
  const url = new URL("file:///");
  url.pathname = path.replaceAll("\\", "/").replaceAll("%", "%25");
  return url.href;
}

const forms: Record<string, Value> = {};
const TEST: Value = {
  role: "test",
  members: forms,
  takes: [undefined, { params: [{ members: forms }] }],
};
const DECLARATIONS: Members = Object.fromEntries(
  "test it before after beforeEach afterEach beforeAll afterAll".split(" ")
    .map((name) => [name, TEST]),
);
Object.assign(forms, DECLARATIONS);
for (const form of "only concurrent sequential serial step".split(" ")) {
  forms[form] = TEST;
}
for (const form of "each for if skipIf runIf".split(" ")) {
  forms[form] = { returns: TEST };
}

const RUNNERS =
  /^(node:test|bun:test|(npm:)?(vitest|mocha|@jest\/globals|@playwright\/test)(@[^/]+)?|(jsr:)?@std\/testing(@[^/]+)?\/bdd)$/;

/** The module that an import names, if it is a test runner's. */
export function runnerFor(specifier: string): Value | undefined {
  if (!RUNNERS.test(specifier)) return;
  const main = specifier === "node:test" ? TEST : { members: forms };
  return { ...main, members: { ...forms, default: main } };
}

/** The globals that hosts and runners define. */
export const GLOBALS: Value = {
  members: { ...DECLARATIONS, Deno: { members: { test: TEST } } },
};
