import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import * as core from "@espalier/core";
import { ENTRIES, TYPES } from "../../lib/lint/library.ts";
import { entryOfFile } from "../../lib/lint/modules.ts";
import { fileURLToPath } from "node:url";

const root = new URL("../../", import.meta.url);
const manifest = JSON.parse(readFileSync(new URL("deno.json", root), "utf8"));

const unclassified = (object, table = {}) =>
  Object.keys(object).filter((name) =>
    typeof object[name] === "function" && !Object.hasOwn(table, name)
  );

for (const [entry, path] of Object.entries<string>(manifest.exports)) {
  const name = manifest.name + entry.slice(1);

  test(`lib/lint/library.ts classifies every function of ${name}`, async () => {
    assert.ok(ENTRIES[entry], "the entry is missing");
    assert.deepEqual(unclassified(await import(name), ENTRIES[entry]), []);
  });

  test(`the files of ${name} are known by their folder`, () => {
    const file = fileURLToPath(new URL(path, root));
    assert.ok(entryOfFile(file) === ENTRIES[entry]);
  });
}

test("lib/lint/library.ts classifies the methods of what the root entry makes", () => {
  const made = {
    Context: core.createContext("a"),
    EffectFunction: core.createEffect("a"),
    Channel: core.createChannel(),
    Signal: core.createSignal(),
    Queue: core.createQueue(),
    Pipe: core.createPipe(1),
    Semaphore: core.createSemaphore(1),
    RateLimiter: core.createRateLimiter({ limit: 1, per: 1 }),
    WithResolvers: core.withResolvers(),
  };
  for (const [type, object] of Object.entries(made)) {
    // A stream has the fields of the operation that subscribes.
    const methods = unclassified(object, TYPES[type].members)
      .filter((name) => !(name in core.sleep(1)));
    assert.deepEqual(methods, [], type);
  }
});
