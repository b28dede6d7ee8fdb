// Runs random chains against a model, with a failure and a halt at every step.
// PIPELINE_SEEDS=5000 runs more of them, and PIPELINE_SEED=17 runs only that one.
import assert from "node:assert/strict";
import process from "node:process";
import { test } from "node:test";
import {
  each,
  race,
  scoped,
  sleep,
  spawn,
  suspend,
  withResolvers,
} from "@espalier/core";
import { runTest } from "@espalier/core/testing";
import { createChain, createRandom, KINDS, World } from "./chains.ts";
import { boom, range } from "./support.ts";

const { PIPELINE_SEED, PIPELINE_SEEDS = 120 } = process.env;
const seeds = PIPELINE_SEED ? [+PIPELINE_SEED] : range(+PIPELINE_SEEDS);

const consumers = [
  (pipeline, output) => pipeline.forEach((item) => output.push(item)),

  function* slowLoop(pipeline, output, random) {
    for (const item of yield* each(pipeline)) {
      output.push(item);
      yield* sleep(random(6));
      yield* each.next();
    }
  },

  function* impatient(pipeline, output, random) {
    const subscription = yield* pipeline;
    for (;;) {
      const result = yield* race([subscription.next(), sleep(random(3))]);
      if (result?.done) return;
      if (result) output.push(result.value);
      else if (random(2)) yield* sleep(random(3));
    }
  },
];

function consume(chain, consumer, seed, world, output) {
  return scoped(() => consumer(chain.build(world), output, createRandom(seed)));
}

function* runToEnd(chain, consumer, seed, fault) {
  const world = new World(fault);
  const output = [];
  let error;
  try {
    yield* consume(chain, consumer, seed, world, output);
  } catch (thrown) {
    error = thrown;
  }
  assert.ifError(error === boom ? undefined : error);
  assert.equal(world.open, 0, "something is still open");
  assert.equal(error === boom, world.failed, "the failure was swallowed");
  const { list, fails } = chain.model(fault);
  if (fails) assert.ok(world.failed, "the failure was never reached");
  chain.check(output, list, world.failed);
  return world;
}

function* runToHalt(chain, consumer, seed, step) {
  const world = new World();
  const output = [];
  const reached = withResolvers();
  world.onStep = (count) => count === step && reached.resolve();
  const task = yield* spawn(function* () {
    try {
      yield* consume(chain, consumer, seed, world, output);
      reached.resolve();
      yield* suspend();
    } finally {
      assert.equal(world.open, 0, "something is still open");
    }
  });
  yield* reached.operation;
  if (step % 2) yield* sleep(1);
  yield* task.halt();
  const { steps } = world;
  yield* sleep(100);
  assert.equal(world.steps, steps, "a stage went on after the halt");
  if (!chain.isExact) return;
  assert.deepEqual(output, chain.model().list.slice(0, output.length));
}

function* prove(seed) {
  const chain = createChain(seed);
  for (const consumer of consumers) yield* runToEnd(chain, consumer, seed);
  const consumer = consumers[seed % consumers.length];
  const { calls, steps } = yield* runToEnd(chain, consumer, seed);
  for (const [site, count = 0] of calls.entries()) {
    for (const index of range(count)) {
      yield* runToEnd(chain, consumer, seed, { site, index });
    }
  }
  for (const step of range(steps)) {
    yield* runToHalt(chain, consumer, seed, step + 1);
  }
}

test("random chains lose nothing, hold little and close everything", async () => {
  for (const seed of seeds) {
    // Every other seed also shuffles the order of the tasks.
    await runTest(() => prove(seed), seed % 2 ? { seed } : {}).catch(
      (cause) => {
        const kinds = createChain(seed).kinds.join(", ");
        throw new Error(`PIPELINE_SEED=${seed} fails: ${kinds}`, { cause });
      },
    );
  }
});

test("the usual seeds reach every kind of stage", () => {
  const reached = new Set(
    range(120).flatMap((seed) => createChain(seed).kinds),
  );
  assert.deepEqual(KINDS.filter((kind) => !reached.has(kind)), []);
});
