import assert from "node:assert/strict";
import { test } from "node:test";
import { createEffect, ensure, sleep } from "@espalier/core";
import { from } from "@espalier/core/stream";
import { explore } from "@espalier/core/testing";
import { enrichAll } from "./job.ts";

// Answers overtake each other, and are slow enough to fall into several batches.
const service = createEffect("service", (id) => sleep(id % 4 * 700));
const disk = createEffect("disk", () => sleep(50));

const IDS = Array.from({ length: 10 }, (_, id) => id);

function* job() {
  const written = [];
  let begun = 0;
  let requests = 0;
  yield* ensure(() => {
    assert.deepEqual(written, IDS.slice(0, begun));
    assert.equal(requests, 0);
  });
  let refused = Infinity;
  function* enrich(id) {
    assert.ok(++requests <= 8);
    yield* ensure(() => void requests--);
    try {
      yield* service(id);
    } catch (error) {
      refused = id;
      throw error;
    }
    return id;
  }
  function* write(ids) {
    yield* disk();
    begun += ids.length;
    yield* sleep(50);
    written.push(...ids);
  }
  try {
    yield* enrichAll(from(IDS), enrich, write);
    assert.deepEqual(written, IDS);
  } catch (error) {
    if (refused < Infinity) assert.deepEqual(written, IDS.slice(0, refused));
    throw error;
  }
}

test("halted or failing anywhere, the job writes whole batches in order and leaves no request", () =>
  explore(job, { halts: true, failures: [service, disk], runs: 300 }));
