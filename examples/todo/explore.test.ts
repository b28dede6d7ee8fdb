import assert from "node:assert/strict";
import { test } from "node:test";
import { createEffect, ensure, provide, sleep } from "@espalier/core";
import { explore } from "@espalier/core/testing";
import { log, refuse, Storage, today, todo } from "./app.ts";

const disk = createEffect("disk", () => sleep(5));

const BEFORE = ["Water", "Sweep"];
const AFTER = {
  "add Prune": ["Water", "Sweep", "2030-01-31 Prune"],
  "done 2": ["Water", "x 2030-01-31 Sweep"],
  "remove 1": ["Sweep"],
};

for (const [command, after] of Object.entries(AFTER)) {
  test(`"${command}", halted or failing anywhere, reports only what it saved`, () =>
    explore(function* () {
      const saved = [];
      const output = [];
      yield* ensure(() => {
        if (saved.length + output.length > 0) assert.deepEqual(saved, [after]);
      });
      yield* provide(
        () => todo(command.split(" ")),
        Storage.of({
          *load() {
            yield* disk();
            return [...BEFORE];
          },
          *save(lines) {
            yield* disk();
            saved.push(lines);
          },
        }),
        today.handle(() => "2030-01-31"),
        log.handle((line) => output.push(line)),
        refuse.handle(assert.fail),
      );
      assert.equal(output.length, 1);
    }, { halts: true, failures: [disk, log], runs: 30 }));
}
