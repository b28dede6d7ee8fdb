export interface State {
  readonly query: string;
  readonly status: "idle" | "searching" | "failed";
  readonly results: readonly string[];
}

export type SearchAction =
  | { type: "searched"; query: string }
  | { type: "found"; results: string[] }
  | { type: "failed" }
  | { type: "cleared" };

const EMPTY: State = { query: "", status: "idle", results: [] };

export function reducer(state: State = EMPTY, action: SearchAction): State {
  switch (action.type) {
    case "searched":
      return { ...state, query: action.query, status: "searching" };
    case "found":
      return { ...state, results: action.results, status: "idle" };
    case "failed":
      return { ...state, results: [], status: "failed" };
    case "cleared":
      return { ...state, results: [] };
    default:
      return state;
  }
}
