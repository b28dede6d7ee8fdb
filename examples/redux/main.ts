import { main, type Operation, provide, sleep } from "@espalier/core";
import { Catalog, confirm, useStore } from "./store.ts";

const TREES = ["apple", "peach", "pear", "pecan", "persimmon", "plum"];

/** A stand-in for a remote service. */
function* search(query: string): Operation<string[]> {
  let outcome = "halted";
  try {
    yield* sleep(50);
    outcome = "answered";
    return TREES.filter((tree) => tree.startsWith(query));
  } finally {
    console.log(`request for "${query}" ${outcome}`);
  }
}

await main(() =>
  provide(
    function* () {
      const store = yield* useStore(console.error);
      store.subscribe(() => console.log(JSON.stringify(store.getState())));

      for (const query of ["p", "pe", "pea"]) {
        store.dispatch({ type: "searched", query });
      }
      yield* sleep(100);
      store.dispatch({ type: "cleared" });
      // The scope ends with this one in flight.
      store.dispatch({ type: "searched", query: "plum" });
    },
    Catalog.of({ search }),
    confirm.handle((question) => {
      console.log(`${question} yes`);
      return true;
    }),
  )
);
