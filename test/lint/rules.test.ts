import assert from "node:assert/strict";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import espalier from "../../lib/lint/mod.ts";
import { cases, listed, toCase } from "./support.ts";

// Deno has a parser built in. test/node/lint runs the same cases under ESLint and oxlint.
const skip = !("Deno" in globalThis);

function check({ file, text, findings, fixed }) {
  const found = Deno.lint.runPlugin(espalier, file, text);
  const lineOf = ([offset]) => text.slice(0, offset).split("\n").length;
  assert.deepEqual(
    listed(found.map(({ id, range }) => [lineOf(range), id])),
    findings(),
  );
  const mended = found.flatMap(({ fix }) => fix ?? [])
    .sort((a, b) => b.range[0] - a.range[0])
    .reduce(
      (code, { range, text }) =>
        code.slice(0, range[0]) + text + code.slice(range[1]),
      text,
    );
  assert.equal(mended, fixed());
}

for (const each of cases) test(each.title, { skip }, () => check(each));

test("a checkout that is imported by its path is known", { skip }, () => {
  const source = `
    import {} from "@espalier/core";
    import { sleep } from "../../mod.ts";
    import { call } from "../../lib/interop/compat/mod.ts";
    import { spawn } from "../mod.ts";
    sleep(1); //! floating-operation
    call(spawn); //! floating-operation
    spawn();`;
  const file = fileURLToPath(new URL("a.ts", import.meta.url));
  check({ ...toCase(["", source], 0), file });
});

test("every rule is recommended, and has a case that it reports", () => {
  const reported = cases.flatMap(({ findings }) => findings())
    .map((finding) => finding.split(" ")[1]);
  const rules = Object.keys(espalier.rules).map((rule) => `espalier/${rule}`);
  assert.deepEqual(new Set(reported), new Set(rules));
  assert.deepEqual(Object.keys(espalier.configs.recommended.rules), rules);
});
