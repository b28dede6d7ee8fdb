import type { Run } from "../../base/mod.ts";
import { currentFiber, PARKED } from "../state.ts";
import { stopIntercepting } from "../tree/unwind.ts";
import { Wait, waitKind } from "./wait.ts";

/** Stands in `fiber.wait` for every suspended fiber. It never begins, so ending it does nothing. */
const forever: Wait = /* @__PURE__ */ new Wait(
  /* @__PURE__ */ waitKind({ describe: () => "suspend" }),
  undefined,
);

/** A run that only a halt ends. It has no state, so all tasks share it. */
export const suspension: Run<never> = {
  next(): IteratorResult<unknown, never> {
    currentFiber().wait = forever;
    return PARKED;
  },
  return(value: never): IteratorResult<unknown, never> {
    stopIntercepting();
    return { value, done: true };
  },
};
