import assert from "node:assert/strict";
import { cpSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import * as ours from "@espalier/core";

async function installAgain() {
  const entry = fileURLToPath(import.meta.resolve("@espalier/core"));
  const folder = mkdtempSync(join(tmpdir(), "espalier-"));
  try {
    for (const name of ["lib", basename(entry)]) {
      cpSync(join(dirname(entry), name), join(folder, name), {
        recursive: true,
      });
    }
    writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
    return await import(pathToFileURL(join(folder, basename(entry))).href);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

test("contexts, bindings and effects of one installed copy work in another", async () => {
  const theirs = await installAgain();
  assert.notEqual(theirs.provide, ours.provide);
  const result = await ours.run(() =>
    theirs.provide(
      () => ours.shield(ours.createContext("b").expect()),
      ours.createEffect("fail").escape((why) => `escaped: ${why}`),
      ours.createContext("a").of("no"),
      ours.createContext("b").lazy(function* () {
        yield* ours.createEffect("fail")(
          yield* theirs.createContext("a").expect(),
        );
      }),
    )
  );
  assert.equal(result, "escaped: no");
  const shout = await ours.run(() =>
    ours.provide(
      () => ours.createEffect("say")("hi"),
      theirs.createEffect("say").handle((text) => text),
      theirs.createEffect("say").around((next, text) => next(`${text}!`)),
    )
  );
  assert.equal(shout, "hi!");
});
