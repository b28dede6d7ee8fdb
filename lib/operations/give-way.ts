import { nothing, type Operation, primitive, type Run } from "../base/mod.ts";
import { BEHIND, LAST, startWait, type WaitKind } from "../kernel/mod.ts";

function givingWay(givesWay: typeof BEHIND | typeof LAST): WaitKind<void> {
  return {
    describe: () => "its turn",
    givesWay,
    begin: (wait) => wait.resolve(),
    end: nothing,
  };
}

const behind = /* @__PURE__ */ givingWay(BEHIND);
const last = /* @__PURE__ */ givingWay(LAST);

/** A run that lets the ready tasks go first: with `LAST`, also those that they make ready. */
export function startGivingWay(place: typeof BEHIND | typeof LAST): Run<void> {
  return startWait(place === LAST ? last : behind, undefined);
}

/** Lets every task that is ready run first. */
export const giveWay: Operation<void> = /* @__PURE__ */ primitive(
  startGivingWay,
  LAST,
);
