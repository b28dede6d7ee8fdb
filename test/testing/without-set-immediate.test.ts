import assert from "node:assert/strict";
import { test } from "node:test";

test("the virtual clock works on a host without setImmediate, as browsers are", async () => {
  const { setImmediate } = globalThis;
  const { now, sleep } = await import("@espalier/core");
  Reflect.set(globalThis, "setImmediate", undefined);
  const { runTest } = await import("@espalier/core/testing").finally(() =>
    Reflect.set(globalThis, "setImmediate", setImmediate)
  );
  const time = await runTest(function* () {
    for (let hour = 0; hour < 24; hour++) yield* sleep(3_600_000);
    return yield* now();
  });
  assert.equal(time, 86_400_000);
});
