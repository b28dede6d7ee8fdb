import {
  createContext,
  type Operation,
  until,
  useAbortSignal,
} from "@espalier/core";

export interface Tree {
  name: string;
  species: string;
}

export const ApiUrl = createContext<string, "apiUrl">("apiUrl");

/** Halting this aborts the request. */
function* getJson<T>(path: string): Operation<T, typeof ApiUrl> {
  const url = new URL(path, yield* ApiUrl.expect());
  const response = yield* until(
    fetch(url, { signal: yield* useAbortSignal() }),
  );
  if (!response.ok) throw new Error(`the server answered ${response.status}`);
  return yield* until(response.json());
}

export function countTrees(): Operation<number, typeof ApiUrl> {
  return getJson("count");
}

export function searchTrees(query: string): Operation<Tree[], typeof ApiUrl> {
  return getJson(`search?${new URLSearchParams({ q: query })}`);
}
