import assert from "node:assert/strict";
import { test } from "node:test";
import { createEffect, ensure, provide, sleep } from "@espalier/core";
import { explore } from "@espalier/core/testing";
import { Catalog, confirm, useStore } from "./store.ts";

const ask = createEffect("ask", function* (query) {
  yield* sleep(10);
  return [query];
});
const hangUp = createEffect("hangUp", () => sleep(3));

function* typeAndClear() {
  const errors = [];
  const stale = [];
  let searches = 0;
  let most = 0;
  let store;
  yield* ensure(() => {
    assert.deepEqual([searches, stale], [0, []]);
    assert.ok(most <= 1, "searches overlapped");
    // The listeners have gone.
    store?.dispatch({ type: "searched", query: "late" });
    assert.equal(searches, 0);
    for (const error of errors) assert.match(error.message, /explore/);
  });
  function* search(query) {
    most = Math.max(most, ++searches);
    yield* ensure(() => void searches--);
    yield* ensure(() => hangUp());
    return yield* ask(query);
  }
  yield* provide(
    function* () {
      store = yield* useStore((error) => errors.push(error));
      let shown = store.getState().results;
      store.subscribe(() => {
        const { query, results } = store.getState();
        if (results !== shown) {
          stale.push(...results.filter((r) => r !== query));
        }
        shown = results;
      });
      // Replaced while asking, before starting, and while hanging up.
      for (
        const [query, pause] of [["p", 5], ["pe", 1], ["pea", 13], ["pear", 50]]
      ) {
        store.dispatch({ type: "searched", query });
        yield* sleep(pause);
      }
      const { status, results } = store.getState();
      if (status === "failed") assert.ok(errors.length > 0);
      else assert.deepEqual([status, results], ["idle", ["pear"]]);
      store.dispatch({ type: "cleared" });
      yield* sleep(10);
      if (errors.length === 0) assert.deepEqual(store.getState().results, []);
    },
    Catalog.of({ search }),
    confirm.handle(function* () {
      yield* sleep(2);
      return true;
    }),
  );
}

test("halted or failing anywhere, searches never overlap, go stale or outlive the store", () =>
  explore(typeAndClear, {
    halts: true,
    failures: [ask, hangUp, confirm],
    runs: 400,
  }));
