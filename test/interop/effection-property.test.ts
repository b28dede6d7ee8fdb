/** The kernel's random programs, with parts of each run through Effection and back. They must keep the same rules. */
import assert from "node:assert/strict";
import process from "node:process";
import { test } from "node:test";
import { scoped } from "@espalier/core";
import { fromEffection, toEffection } from "@espalier/core/effection";
import fc from "fast-check";
import { kernel } from "../../lib/kernel/state.ts";
import { seededRandom } from "../../lib/testing/random.ts";
import { execute } from "../property/execute.ts";
import { cases, parse } from "../property/program.ts";
import { boundary, STATEMENTS } from "../property/statements.ts";
import { body, watch } from "../property/steps.ts";

const PROGRAMS = Number(process.env.CROSSING_PROGRAMS ?? 60);
const SEED = Number(process.env.CROSSING_SEED ?? 1);

let crossings = 0;

function thereAndBack(start, times) {
  crossings++;
  const inner = times > 1 ? thereAndBack(start, times - 1) : start;
  return fromEffection(toEffection(inner));
}

/** Whether a task above the running one has been halted, and has not had its turn to unwind yet. */
function haltIsOnItsWay() {
  for (let frame = kernel.current?.parent; frame; frame = frame.parent) {
    if (frame.isDue()) return true;
  }
  return false;
}

/** The code beyond a crossing has a task of its own. Like a member of `all`, it stops when its caller acts on a halt. */
function across(flow) {
  const inner = flow.nested();
  inner.mustStop = () =>
    inner.unwound || (flow.mustStop() && !haltIsOnItsWay());
  return inner;
}

Object.assign(STATEMENTS, {
  /** The crash of a task that a crossing started is thrown at the call, so a block needs a boundary: inside the crossing or around it. */
  cross(flow, variant, first) {
    const inner = across(flow).boundary(), times = variant < 8 ? 1 : 2;
    const start = () => body(inner, first);
    return boundary(
      inner,
      variant % 2
        ? scoped(() => thereAndBack(start, times))
        : thereAndBack(() => scoped(start), times),
    );
  },
  /** One statement, with no boundary. What it leaves must close in order with the caller's own. */
  crossBare: (flow, variant, first) =>
    watch(flow, thereAndBack(() => first(across(flow)), variant < 8 ? 1 : 2)),
});

/** Statements that leave nothing behind. */
const WAITS =
  /^(sleep|action|foreign|suspend|throw|escape|take|join|haltAbove)$/;
/** Statements that do. A halt would close that at once, as part of the crossing's teardown, so they cross under a shield. */
const OPENS = /^(ensure|using|spawn)$/;

function withCrossings(block, random) {
  const wrap = (kind, inner) => ({
    kind,
    variant: Math.floor(random() * 12),
    blocks: [inner],
  });
  const statements = block.map((statement) => {
    const blocks = statement.blocks.map((inner) =>
      withCrossings(inner, random)
    );
    const crossed = { ...statement, blocks };
    if (random() > 0.25) return crossed;
    const bare = wrap("crossBare", [crossed]);
    if (OPENS.test(statement.kind)) return wrap("shield", [bare]);
    return WAITS.test(statement.kind) ? bare : crossed;
  });
  return random() < 0.3 ? [wrap("cross", statements)] : statements;
}

test("random programs keep the rules of lifetimes and errors with crossings at random depths", async () => {
  const crossed = cases(12).map((given) => ({
    ...given,
    body: withCrossings(given.body, seededRandom(given.faults, 4)),
  }));
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  const result = await fc.check(fc.asyncProperty(crossed, execute), {
    numRuns: PROGRAMS,
    seed: SEED,
  }).finally(() => Error.stackTraceLimit = stackTraceLimit);
  assert.ok(
    !result.failed,
    `Program ${result.numRuns}: ${result.errorInstance?.message}`,
  );
  assert.ok(crossings > 5 * PROGRAMS, "crossings were made");
});

/** Programs too rare for the short run to meet. */
const RARE = {
  "the crash of a task that was left beyond two crossings stops the caller at once":
    "shield(0) { crossBare(8) { spawn(0) { throw(3) } } }; cross(2) { sleep(0) }",
  "an escape from a finalizer crosses twice, and the other finalizers run":
    "escapable(0) { ensure(0) { sleep(1) }; ensure(0) { cross(9) { escape(0) } } }",
};

for (const [title, program] of Object.entries(RARE)) {
  test(title, async () => {
    for (let seed = 0; seed < 10; seed++) {
      await execute({ body: parse(program), order: seed, faults: seed });
    }
  });
}
