import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import {
  all,
  causes,
  createQueue,
  createScope,
  race,
  run,
  scoped,
  spawn,
  withResolvers,
} from "@espalier/core";
import { pass } from "../support.ts";

const { program } = fc.letrec((tie) => ({
  program: fc.array(tie("statement"), { maxLength: 4 }),
  statement: fc.oneof(
    { maxDepth: 3, depthIdentifier: "nesting" },
    fc.tuple(
      fc.constantFrom(
        "pass",
        "add",
        "take",
        "open",
        "wait",
        "haltRoot",
        "haltLatest",
        "fail",
      ),
    ),
    fc.tuple(fc.constantFrom("spawn", "join", "scoped"), tie("program")),
    fc.tuple(
      fc.constantFrom("all", "race"),
      fc.array(tie("program"), { minLength: 1, maxLength: 3 }),
    ),
  ),
}));

async function trace(statements) {
  const log = [], queue = createQueue(), door = withResolvers();
  let latest;
  const members = (programs, path) =>
    programs.map((member, index) => execute(member, `${path}/${index}`));
  const actions = {
    pass,
    take: queue.next,
    wait: () => door.operation,
    *add() {
      queue.add(1);
    },
    *open() {
      door.resolve();
    },
    *haltRoot() {
      root.halt().catch(() => {});
    },
    *haltLatest() {
      latest?.halt().catch(() => {});
    },
    *fail(_, path) {
      throw path;
    },
    *spawn(body, path) {
      return latest = yield* spawn(() => execute(body, path));
    },
    *join(body, path) {
      yield* yield* actions.spawn(body, path);
    },
    scoped: (body, path) => scoped(() => execute(body, path)),
    all: (programs, path) => all(members(programs, path)),
    race: (programs, path) => race(members(programs, path)),
  };
  function* execute(body, path) {
    try {
      for (const [index, [name, argument]] of body.entries()) {
        log.push(`${path}.${index}`);
        yield* actions[name](argument, `${path}.${index}`);
      }
    } finally {
      log.push(`${path} ends`);
    }
  }
  const start = withResolvers();
  const root = run(function* () {
    yield* start.operation;
    yield* execute(statements, "");
  });
  const outcome = root.catch((error) => causes(error).map(String));
  await run(function* () {
    start.resolve();
    yield* pass();
  });
  await root.halt().catch(() => {});
  log.push(await outcome);
  return log;
}

const memberWakesAncestor = [["spawn", [["all", [[["open"]], [["add"]]]]]], [
  "wait",
]];

test("stepping members and joined tasks on the spot gives the same order as the queue", () =>
  fc.assert(
    fc.asyncProperty(program, async (statements) => {
      const direct = await trace(statements);
      // While anything is paused, every task goes through the queue.
      const [unrelated, destroy] = createScope();
      unrelated.pause();
      const queued = await trace(statements);
      await destroy();
      assert.deepEqual(direct, queued);
    }),
    { seed: 1, numRuns: 10_000, examples: [[memberWakesAncestor]] },
  ));

test("a pause made by a member or a joined task holds its caller", async () => {
  for (
    const wait of [(op) => all([op()]), function* (op) {
      yield* yield* spawn(op);
    }]
  ) {
    const [scope, destroy] = createScope();
    let resumed = false;
    scope.run(function* () {
      yield* wait(function* () {
        scope.pause();
      });
      resumed = true;
    });
    assert.equal(resumed, false);
    scope.resume();
    await run(pass);
    assert.equal(resumed, true);
    await destroy();
  }
});
