import assert from "node:assert/strict";
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { repository, specifiers, useProject } from "../project.ts";
import { filesOf } from "../recipes/pages.ts";

const { node, sh, write } = useProject(new URL("fixture", import.meta.url));

/** Node as it was before `require` could load an ES module, so that it takes the CommonJS build. */
const oldNode = (...args) =>
  process.features.require_module
    ? node("--no-experimental-require-module", ...args)
    : node(...args);

async function jest(tests, ...args) {
  const output = await node(
    "node_modules/jest/bin/jest.js",
    ...["--json", "--runInBand", "--cacheDirectory=node_modules/.cache"],
    ...args,
  );
  assert.equal(JSON.parse(output).numPassedTests, tests);
}

const PLAIN_TESTS = 14 + specifiers.length;

test("Jest runs every entry with no configuration", () =>
  jest(PLAIN_TESTS, "plain/"));

test("Jest runs every entry but /restate in its jsdom environment", () =>
  jest(PLAIN_TESTS - 1, "--env=jsdom", "plain/"));

test("ts-jest checks and runs a program", () => {
  write(
    "tsconfig.json",
    JSON.stringify({
      compilerOptions: { strict: true, target: "es2022", types: ["jest"] },
    }),
  );
  return jest(3, "--preset=ts-jest", "typed/");
});

test("the Jest recipe checks and runs its test", () => {
  for (const [file, text] of filesOf("jest")) write(`recipe/${file}`, text);
  return jest(1, "--config=recipe/jest.config.cjs");
});

test("an ES module copy and a CommonJS copy have the same names, one kernel and the same errors", async () => {
  const output = await oldNode("programs/both-formats.mjs", ...specifiers);
  assert.equal(output, "shared\n");
});

test("where require can load an ES module, there is one copy", {
  skip: !process.features.require_module,
}, async () => {
  const program = `import("@espalier/core").then(({ run }) =>
    console.log(String(run === require("@espalier/core").run)))`;
  assert.equal(await node("--eval", program), "true\n");
});

test("a worker pool and its worker can be CommonJS", async () => {
  assert.equal(await oldNode("programs/pool.cjs"), "sum 3\n");
});

test("the frames of the CommonJS build are left out of an error's report", async () => {
  const [stack, report] = JSON.parse(await oldNode("programs/failure.cjs"));
  assert.match(stack, /core.dist.lib.*\.cjs/);
  assert.match(report, /at print .*failure\.cjs/);
  assert.doesNotMatch(report, /core.dist/);
});

test("require gives the lint plugin itself", async () => {
  const program = `const plugin = require("@espalier/core/lint");
    console.log(plugin.meta.name, String(plugin.default === plugin))`;
  assert.equal(await oldNode("--eval", program), "espalier true\n");
});

const OLDEST = "node_modules/.bin/tsc";
const NEWEST = join(repository, OLDEST);

function compile(tsc, files, options) {
  const compilerOptions = {
    strict: true,
    target: "es2022",
    types: [],
    noEmit: true,
    ...options,
  };
  write("check.json", JSON.stringify({ files, compilerOptions }));
  return sh(tsc, "--project", "check.json");
}

for (
  const [module, moduleResolution] of [
    ["commonjs", "node10"],
    ["node16", "node16"],
  ]
) {
  test(`every entry has its types under moduleResolution: ${moduleResolution}`, async () => {
    // The SDK's own declarations need Node's, which no other entry may.
    const restate = "@espalier/core/restate";
    write(
      "durable.ts",
      `import { step } from "${restate}";\nstep("one", () => 1);`,
    );
    await compile(OLDEST, ["durable.ts"], {
      module,
      moduleResolution,
      skipLibCheck: true,
    });
    write(
      "entries.ts",
      `${
        specifiers.filter((name) => name !== restate).map((name, n) =>
          `import e${n} = require("${name}");\n`
        )
          .join("")
      }
      import { createContext, run } from "@espalier/core";
      import plugin from "@espalier/core/lint";
      plugin.configs.recommended.name satisfies string;
      // @ts-expect-error: nothing provides the port.
      run(() => createContext<number, "port">("port").expect());`,
    );
    return compile(OLDEST, ["entries.ts"], {
      module,
      moduleResolution,
      skipDefaultLibCheck: true,
    });
  });
}

test("the types of a CommonJS library fit those of an ES module program", () => {
  write(
    "library.cts",
    `import * as core from "@espalier/core";
    import { from } from "@espalier/core/stream";
    export const Port = core.createContext<number, "port">("port");
    export const log = core.createEffect<(line: string) => void, "log">("log");
    export const bindings = [Port.of(1), log.handle(() => {})] as const;
    export const [scope] = core.createScope();
    export const task = core.run(core.suspend);
    export const numbers = from([1]).map(() => Port.expect());`,
  );
  write(
    "program.mts",
    `import * as core from "@espalier/core";
    import { merge, type Pipeline } from "@espalier/core/stream";
    import * as library from "./library.cjs";
    library.scope satisfies core.Scope;
    library.task satisfies core.Task<void>;
    library.Port satisfies core.Context<number, "port">;
    library.numbers satisfies Pipeline<number, unknown>;
    function* body() {
      yield* library.log("started");
      return yield* merge(library.numbers).toArray();
    }
    core.run(() => core.provide(body, ...library.bindings));
    // @ts-expect-error: nothing handles the effect.
    core.run(() => core.provide(body, library.Port.of(1)));`,
  );
  return compile(NEWEST, ["program.mts"], { module: "nodenext" });
});
