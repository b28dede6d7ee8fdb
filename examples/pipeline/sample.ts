import { createWriteStream, mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Operation } from "@espalier/core";
import { fromIterable } from "@espalier/core/stream";

const CITIES = ["Zürich", "São Paulo", "京都", "Accra"];

function* orders(count: number): Generator<object> {
  for (let id = 1; id <= count; id++) {
    yield { id, city: CITIES[id % CITIES.length], cents: id * 37 % 10_000 };
  }
}

/** Writes `count` records to a file in a new temporary folder, and gives its path. */
export function* makeSample(count: number): Operation<string> {
  const folder = mkdtempSync(join(tmpdir(), "pipeline-"));
  const path = join(folder, "orders.ndjson");
  yield* fromIterable(orders(count))
    .map((order) => `${JSON.stringify(order)}\n`)
    .pipeTo(createWriteStream(path));
  return path;
}
