import assert from "node:assert/strict";
import { test } from "node:test";
import v8 from "node:v8";
import vm from "node:vm";
import * as espalier from "@espalier/core";
import { fromEffection, toEffection } from "@espalier/core/effection";
import * as effection from "effection";
import { turn } from "../support.ts";

function collect() {
  if (globalThis.Bun) return globalThis.Bun.gc(true);
  v8.setFlagsFromString("--expose-gc");
  vm.runInNewContext("gc")();
}

const CALLS = 50;

/** Starts a task that ends soon, and notes the scope that it was started in. */
function* brief(lib, scopes) {
  const scope = yield* lib.useScope();
  scopes.push(new WeakRef(scope));
  return scope.run(() => lib.until(Promise.resolve()));
}

const routes = {
  fromEffection: [espalier, effection, fromEffection],
  toEffection: [effection, espalier, toEffection],
  "there and back": [
    espalier,
    espalier,
    (op) => fromEffection(toEffection(op)),
  ],
  "back and there": [
    effection,
    effection,
    (op) => toEffection(fromEffection(op)),
  ],
};

for (const [name, [outer, inner, cross]] of Object.entries(routes)) {
  test(`${name} keeps nothing of a crossing whose tasks have ended`, async () => {
    const scopes = [];
    await outer.run(function* () {
      for (let n = 0; n < CALLS; n++) yield* cross(() => brief(inner, scopes));
      // An engine may hold a few in a register or a cache. A leak holds them all.
      let kept = CALLS;
      for (let round = 0; round < 10 && kept > CALLS / 2; round++) {
        yield* outer.call(() => turn().then(turn).then(collect));
        kept = scopes.filter((scope) => scope.deref()).length;
      }
      assert.ok(kept <= CALLS / 2, `${kept} of ${CALLS} scopes were kept`);
    });
  });
}
