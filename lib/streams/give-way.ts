import type { Operation } from "../base/mod.ts";
import { lift } from "../operations/mod.ts";

/** Lets every task that is ready run first. */
export const giveWay: Operation<void> =
  /* @__PURE__ */ (() => lift(() => {})())();
