import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import {
  now,
  run,
  scoped,
  spawn,
  suspend,
  timeout,
  TimeoutError,
  until,
} from "@espalier/core";
import { exec, useProcess } from "@espalier/core/node";
import { runTest } from "@espalier/core/testing";
import { failure, gate, turn } from "../support.ts";
import { eventually, inFolder, sh, sleeper } from "./support.ts";

/** Starts a script, and waits for the first line that it prints. */
function* useReady(script, options) {
  const child = yield* useProcess(...sh(script), options);
  yield* child.stdout.lines().first();
  return child;
}

/** Runs a script until it is ready, and gives the process after its teardown. */
const afterTeardown = (script, options) => run(() => useReady(script, options));
const statusOf = (child) => run(() => child.exit);

test("teardown sends SIGTERM, and ends when the shell and its children are gone", async () => {
  const { sleep, running, assertGone } = sleeper();
  const child = await run(function* () {
    const child = yield* useReady(`${sleep} & (${sleep}; :) & echo; wait`, {
      grace: Infinity,
    });
    assert.ok(running().length >= 3);
    return child;
  });
  assertGone();
  assert.deepEqual(await statusOf(child), { code: null, signal: "SIGTERM" });
});

test("a child that ignores SIGTERM is killed after grace", async () => {
  const { sleep, assertGone } = sleeper();
  const child = await afterTeardown(`trap '' TERM; echo; ${sleep}`, {
    grace: 20,
  });
  assertGone();
  assert.equal((await statusOf(child)).signal, "SIGKILL");
});

test("a grandchild that ignores SIGTERM is killed after its shell has died", async () => {
  const { sleep, assertGone } = sleeper();
  await afterTeardown(`(trap '' TERM; echo; exec ${sleep} >&- 2>&-) & wait`, {
    grace: 50,
  });
  assertGone();
});

const IDLE = "while :; do sleep 0.05; done";

test("teardown waits for a grandchild's cleanup, though it holds no pipe", () =>
  inFolder(async (cwd) => {
    await afterTeardown(
      `(trap 'sleep 0.1; touch saved; exit' TERM; echo; exec >/dev/null 2>&1; ${IDLE}) & wait`,
      { cwd, grace: Infinity },
    );
    assert.ok(existsSync(join(cwd, "saved")));
  }));

test("a stopped child is woken to hear SIGTERM", async () => {
  const { sleep, running } = sleeper();
  const child = await run(function* () {
    const child = yield* useReady(
      `trap 'exit 9' TERM; echo; kill -STOP $$; ${sleep}`,
      { grace: Infinity },
    );
    yield* until(eventually("stopping", () => running()[0].state[0] === "T"));
    return child;
  });
  assert.equal((await statusOf(child)).code, 9);
});

test("what a command leaves behind ends with it, even holding the pipe", async () => {
  const { sleep, assertGone } = sleeper();
  const result = await run(() => exec(...sh(`${sleep} & echo last`)));
  assert.deepEqual([result.code, result.stdout], [0, "last\n"]);
  assertGone();

  await run(function* () {
    const child = yield* useProcess(...sh(`${sleep} & echo last`));
    assert.deepEqual(yield* child.stdout.lines().toArray(), ["last"]);
    assertGone();
  });
});

test(
  "a daemon that has left the group does not hold up the wait, or cost output",
  {
    skip: process.platform !== "linux" && "needs setsid",
  },
  () =>
    inFolder(async (cwd) => {
      const { sleep, running } = sleeper();
      try {
        const { stdout } = await run(() =>
          exec(
            ...sh(
              `mkfifo left; setsid sh -c 'echo > left; exec ${sleep}' & read _ < left; seq 50000`,
            ),
            { cwd },
          )
        );
        assert.equal(stdout.length, 288_894);
        assert.equal(running().length, 1);
      } finally {
        for (const { pid } of running()) process.kill(pid, "SIGKILL");
      }
    }),
);

const FAREWELL = `trap 'seq 20000; exit' TERM; echo; ${IDLE}`;

test("what a child writes as it shuts down can be read after its scope", () =>
  run(function* () {
    const child = yield* scoped(() => useReady(FAREWELL, { grace: Infinity }));
    assert.equal((yield* child.stdout.lines().toArray()).length, 20_000);
  }));

test("a finally that stops the child lets its reader hear the last lines", async () => {
  const ready = gate();
  let last;
  const task = run(function* () {
    const child = yield* useReady(FAREWELL, { grace: Infinity });
    const reader = yield* spawn(() =>
      child.stdout.lines().forEach((line) => void (last = line))
    );
    try {
      ready.open();
      yield* suspend();
    } finally {
      child.kill();
      yield* reader;
    }
  });
  await ready.opened;
  await task.halt();
  assert.equal(last, "20000");
});

test("kill with no signal escalates, and teardown sends no second SIGTERM", async () => {
  const child = await run(function* () {
    const child = yield* useReady(
      `trap 'echo term' TERM; echo; while ! read _; do :; done; echo end`,
      { grace: Infinity },
    );
    child.kill();
    assert.equal(yield* child.stdout.lines().first(), "term");
    child.kill();
    yield* child.stdin.write("\n");
    return child;
  });
  assert.deepEqual(await run(() => child.stdout.lines().toArray()), ["end"]);

  await run(function* () {
    const child = yield* useReady(`trap '' TERM; echo; ${IDLE}`, { grace: 10 });
    child.kill();
    assert.equal((yield* child.exit).signal, "SIGKILL");
  });
});

test("a timeout is thrown only when the command is gone", async () => {
  const { sleep, assertGone } = sleeper();
  const error = await failure(
    run(() => timeout(20, () => exec(`${sleep}; :`, [], { shell: true }))),
  );
  assert.ok(error instanceof TimeoutError);
  assertGone();
});

/** The moments at which to halt: at once, after some promise callbacks, and after some turns of the event loop. */
const MOMENTS = [
  ...[0, 1, 3].map((count) => [count, () => Promise.resolve()]),
  ...[1, 2, 5, 20, 100].map((count) => [count, turn]),
];

for (
  const [name, operation] of Object.entries({
    "exec is starting": (sleep) =>
      exec(...sh(`${sleep} & ${sleep}`), { grace: 100 }),
    "exec is ending": (sleep) => exec(...sh(`${sleep} & :`), { grace: 100 }),
    "exec is failing to start": (sleep) => exec(sleep),
    *"useProcess is starting"(sleep) {
      yield* useProcess(...sh(`${sleep} & ${sleep}`), { grace: 100 });
      yield* suspend();
    },
    "useProcess is shutting down": (sleep) =>
      useReady(`trap '' TERM; ${sleep} & echo; wait`, { grace: 2 }),
  })
) {
  test(`a halt at any moment while ${name} leaves nothing`, async () => {
    const { sleep, assertGone } = sleeper();
    for (const [count, step] of MOMENTS) {
      const task = run(() => operation(sleep));
      task.catch(() => {});
      for (let taken = 0; taken < count; taken++) await step();
      task.halt();
      await task.halt();
    }
    assertGone();
  });
}

test("grace runs on the virtual clock, and in real time while that stands still", async () => {
  const { sleep, assertGone } = sleeper();
  const script = `trap '' TERM; echo; ${sleep}`;
  const elapsed = await runTest(function* () {
    yield* scoped(() => useReady(script, { grace: 3_600_000 }));
    return yield* now();
  }, { maxHold: 0 });
  assert.equal(elapsed, 3_600_000);
  await runTest(() => useReady(script, { grace: 20 }));
  assertGone();
});
