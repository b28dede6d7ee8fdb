import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import {
  all,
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
    fc.tuple(fc.constantFrom("pass", "add", "take", "open", "wait")),
    fc.tuple(fc.constantFrom("spawn", "join", "scoped"), tie("program")),
    fc.tuple(
      fc.constantFrom("all", "race"),
      fc.array(tie("program"), { minLength: 1, maxLength: 3 }),
    ),
  ),
}));

async function trace(statements) {
  const log = [], queue = createQueue(), door = withResolvers();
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
    spawn: (body, path) => spawn(() => execute(body, path)),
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
  const task = run(() => execute(statements, ""));
  await run(pass);
  await task.halt();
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
    { seed: 1, numRuns: 3000, examples: [[memberWakesAncestor]] },
  ));
