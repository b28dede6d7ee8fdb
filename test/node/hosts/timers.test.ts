import assert from "node:assert/strict";
import { test } from "node:test";
import guarantees from "../../guarantees.cjs";
import { useProject } from "../project.ts";

const { node } = useProject(new URL("fixture", import.meta.url));

for (
  const [name, sentence] of Object.entries({
    strayTimer: "fake timers see no timer that the program did not set",
    everyTick: "each step of fake timers ends one sleep, however many in a row",
    afterUninstall: "a rate limiter works after fake timers have been removed",
  })
) {
  test(sentence, async () => {
    assert.equal(await node("fake-timers.js", name), "kept\n");
  });
}

test("the guarantees hold where setImmediate is a microtask, with no process and no MessageChannel", async () => {
  assert.deepEqual(
    JSON.parse(await node("bare-host.js")),
    Object.fromEntries(Object.keys(guarantees).map((name) => [name, "kept"])),
  );
});
