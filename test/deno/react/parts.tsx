import { startTransition, Suspense, useState } from "react";
import { createContext } from "@espalier/core";
import {
  createReactScope,
  useOperation,
  useSuspenseOperation,
} from "@espalier/core/react";
import { plays } from "./stage.tsx";

export const Db = createContext("db");
export const App = createReactScope(Db);

export function describe({ status, value, error }) {
  if (status === "pending") return status;
  return status === "value" ? value : `failed: ${error?.message ?? error}`;
}

/** Shows the state of `run(id)`. */
export function Show({ run, id, use = useOperation }) {
  return describe(use(() => run(id), [id]));
}

/** Suspends for `run(id)`. */
export function Await({ run, id, use = useSuspenseOperation }) {
  return <i>{use(() => run(id), ["await", plays, id])}</i>;
}

export const loading = (tree) => <Suspense fallback="loading">{tree}</Suspense>;

/** Gives `control` a function that changes the children's `id` in a transition. */
export function Switch({ control, initial, children }) {
  const [id, setId] = useState(initial);
  control((next) => startTransition(() => setId(next)));
  return children(id);
}
