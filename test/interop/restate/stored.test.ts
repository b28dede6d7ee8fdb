import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import { Invocation, test } from "./stand-in.ts";
import { stored } from "./stored.ts";
import { fieldsOf, TYPE, typeOf } from "./wire.ts";

/** What Restate 1.8.1 sent for the last attempt of each invocation, and how the invocation ended. */
const journals = JSON.parse(
  readFileSync(new URL("journals.json", import.meta.url)),
);

function load(frames, steps) {
  const [start, ...journal] = frames.map((each) => Buffer.from(each, "base64"));
  const invocation = new Invocation((ctx, input) =>
    stored(ctx, input, (name) => steps.push(name))
  );
  const { 1: id, 2: name, 6: key } = fieldsOf(start);
  assert.equal(typeOf(start), TYPE.start);
  Object.assign(invocation.start, { 1: id, 2: name, 6: key });
  invocation.journal = journal;
  return invocation;
}

for (const { name, frames, ending } of journals) {
  test(`the stored journal of a workflow that ${name} replays, and runs no step`, async () => {
    const steps = [];
    assert.deepEqual(await load(frames, steps).attempt(), ending);
    assert.deepEqual(steps, []);
  });
}

test("a workflow that was stored half-way goes on to its end", async () => {
  const { frames } = journals[0];
  const steps = [];
  const invocation = load(frames.slice(0, frames.length >> 1), steps);
  const { value } = await invocation.finish();
  assert.deepEqual(value.slice(0, 4), journals[0].ending.value.slice(0, 4));
  assert.ok(
    steps.includes("last") && !steps.includes("hold quick"),
    String(steps),
  );
});
