import { applyMiddleware, legacy_createStore, type Store } from "redux";
import {
  createContext,
  createEffect,
  type Operation,
  scoped,
} from "@espalier/core";
import { createListeners } from "./listeners.ts";
import { reducer, type SearchAction, type State } from "./state.ts";

export interface Catalog {
  search(query: string): Operation<string[]>;
}

export const Catalog = createContext<Catalog, "catalog">("catalog");

/** Asks the user a question. */
export const confirm = createEffect<(question: string) => boolean, "confirm">(
  "confirm",
);

/** Makes a Redux store whose listeners last until the caller's scope ends. */
export function* useStore(
  onError: (error: unknown) => void,
): Operation<Store<State, SearchAction>, typeof Catalog | typeof confirm> {
  const { middleware, before, latest } = createListeners<SearchAction>(onError);
  const store = legacy_createStore(reducer, applyMiddleware(middleware));

  yield* before(
    "cleared",
    () => confirm(`Clear ${store.getState().results.length} results?`),
  );

  yield* latest("searched", function* ({ query }) {
    const catalog = yield* Catalog.expect();
    try {
      const results = yield* scoped(() => catalog.search(query));
      store.dispatch({ type: "found", results });
    } catch (error) {
      // A halt never enters a `catch`, so a search that was replaced has not failed.
      store.dispatch({ type: "failed" });
      throw error;
    }
  });

  return store;
}
