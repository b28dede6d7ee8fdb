import assert from "node:assert/strict";
import { test } from "node:test";
import { call, provide, run } from "@espalier/core";
import { log, refuse, Storage, today, todo, USAGE } from "./app.ts";

/** The same application, with its list, date and output in memory. */
function inMemory(...lines) {
  const world = {
    lines,
    async type(...args) {
      const output = [];
      await run(() =>
        provide(
          () => todo(args),
          Storage.of({
            load: () => call(() => world.lines),
            save: (saved) => call(() => void (world.lines = saved)),
          }),
          today.handle(() => "2030-01-31"),
          log.handle((line) => output.push(line)),
          refuse.escape((reason) => output.push(`refused: ${reason}`)),
        )
      );
      return output.join("\n");
    },
  };
  return world;
}

test("tasks are added, finished and removed, with their dates", async () => {
  const app = inMemory();
  assert.equal(await app.type(), "Nothing to do");
  assert.equal(
    await app.type("add", "Prune", "the pear"),
    "Added 1: Prune the pear",
  );
  await app.type("add", "Tie it in");
  assert.equal(await app.type("done", "1"), "Done: Prune the pear");
  assert.equal(await app.type("done", "1"), "Already done: Prune the pear");
  assert.equal(
    await app.type("list"),
    "1. [x] Prune the pear\n2. [ ] Tie it in",
  );
  assert.equal(await app.type("remove", "2"), "Removed: Tie it in");
  assert.deepEqual(app.lines, ["x 2030-01-31 2030-01-31 Prune the pear"]);
});

test("lines typed by hand are tasks, and those not changed stay as they were", async () => {
  const app = inMemory("  xylophone ", "", "x Sweep", "Water");
  await app.type("done", "3");
  assert.equal(
    await app.type(),
    "1. [ ] xylophone\n2. [x] Sweep\n3. [x] Water",
  );
  assert.deepEqual(app.lines, [
    "  xylophone ",
    "",
    "x Sweep",
    "x 2030-01-31 Water",
  ]);
});

test("a task's text is never taken for a mark, a date or a second task", async () => {
  const app = inMemory();
  await app.type("add", "x marks\nthe spot");
  await app.type("add", "2031-05-05 party");
  assert.equal(
    await app.type(),
    "1. [ ] x marks the spot\n2. [ ] 2031-05-05 party",
  );
});

test("a bad command is refused with a remedy, and changes nothing", async () => {
  const app = inMemory("Water");
  for (const number of ["0", "2", "-1", "1.0", "one"]) {
    assert.equal(
      await app.type("remove", number),
      `refused: Cannot find task "${number}": give a number from 1 to 1`,
    );
  }
  assert.match(
    await app.type("add", " "),
    /^refused: Cannot add an empty task/,
  );
  assert.match(
    await app.type("done"),
    /^refused: Cannot understand "done". Usage/,
  );
  assert.match(await inMemory().type("done", "1"), /the list is empty/);
  assert.equal(await app.type("--help"), USAGE);
  assert.deepEqual(app.lines, ["Water"]);
});
