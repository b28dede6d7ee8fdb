import { afterTurn } from "../../kernel/mod.ts";

/** Resolves after a turn of the event loop, when every promise callback that was due has run. */
export function turn(): Promise<void> {
  return new Promise(afterTurn);
}
