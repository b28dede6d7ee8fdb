import assert from "node:assert/strict";
import { test } from "node:test";
import { createEffect, ensure, provide, sleep } from "@espalier/core";
import { explore } from "@espalier/core/testing";
import { converse } from "./agent.ts";
import { callTool, infer } from "./effects.ts";
import { stepLimit, truncateOutput } from "./extensions.ts";
import { Log } from "./log.ts";
import { replay } from "./replay.ts";

/** Fails inside the handlers. A failure of `infer` or `callTool` would bypass `replay`. */
const outside = createEffect("outside", () => sleep(5));

/** A log in memory, with its cursor at the top of `entries`. */
function logOf(entries) {
  const past = [];
  return {
    past,
    peek: () => entries[past.length],
    replay(type, id) {
      const entry = entries[past.length];
      if (!entry) return;
      assert.deepEqual([entry.type, entry.id], [type, id]);
      past.push(entry);
      return entry;
    },
    append: (entry) => void (entries.push(entry), past.push(entry)),
  };
}

const work = (entries, started, wait) =>
  provide(
    () => converse("Dig"),
    Log.of(logOf(entries)),
    infer.handle(function* (messages) {
      yield* wait();
      const results = messages.filter(({ role }) => role === "tool").length;
      const ids = { 0: ["a", "b"], 2: ["c"] }[results] ?? [];
      const calls = ids.map((id) => ({ id, name: "dig", arguments: "{}" }));
      return { text: `${results} results`, calls };
    }),
    stepLimit(3),
    callTool.handle(function* ({ id }) {
      started.push(id);
      yield* wait();
      return { ok: true, output: "dug" };
    }),
    truncateOutput(100),
    replay,
  );

test("halted or failing anywhere, the agent carries on from its log, and no call starts twice", () =>
  explore(function* () {
    const entries = [];
    const started = [];
    yield* ensure(function* () {
      assert.equal(yield* work(entries, started, () => sleep(1)), "3 results");
      assert.deepEqual(started, ["a", "b", "c"]);
    });
    yield* work(entries, started, outside);
  }, { halts: true, failures: [outside] }));
