// The workflow with no server: its steps run in place, on a virtual clock.
import assert from "node:assert/strict";
import { test } from "node:test";
import { ensure, now, provide, sleep, TimeoutError } from "@espalier/core";
import { explore, runTest } from "@espalier/core/testing";
import { book, DAY } from "./trip.ts";
import { Vendors } from "./vendors.ts";

/** Books with vendors that each have a price from the given time on. */
function bookWith(readyAt, holds, paid = []) {
  const slowly = (act) =>
    function* (vendor) {
      yield* sleep(10);
      return act(vendor, yield* now());
    };
  return provide(
    () => book("lisbon", Object.keys(readyAt)),
    Vendors.of({
      hold: slowly((vendor) => void holds.push(vendor)),
      ask: slowly((vendor, time) => time >= readyAt[vendor] ? 100 : null),
      pay: slowly((vendor) => `ticket ${paid.push(vendor)}`),
      release: slowly((vendor) => void holds.splice(holds.indexOf(vendor), 1)),
    }),
  );
}

test("the first vendor with a price is paid, and the other's seat is released", async () => {
  const holds = [];
  assert.deepEqual(await runTest(() => bookWith({ a: 5000, b: 1000 }, holds)), {
    vendor: "b",
    price: 100,
    ticket: "ticket 1",
  });
  assert.deepEqual(holds, ["b"]);
});

test("after a day with no price, both seats are released", async () => {
  const holds = [];
  await assert.rejects(
    runTest(() => bookWith({ a: 2 * DAY, b: 2 * DAY }, holds)),
    TimeoutError,
  );
  assert.deepEqual(holds, []);
});

test("cancelled at any point, in any order, it keeps only the seat that it paid for", () =>
  explore(function* () {
    const [holds, paid] = [[], []];
    yield* ensure(() => assert.deepEqual(holds, paid));
    yield* bookWith({ a: 400, b: 400 }, holds, paid);
  }, { halts: true, latency: true }));
