import type { Operation } from "../kernel/types.ts";
import { lift } from "../operations/mod.ts";

/** Lets every task that is ready run first. */
export const giveWay: Operation<void> =
  /* @__PURE__ */ (() => lift(() => {})())();
