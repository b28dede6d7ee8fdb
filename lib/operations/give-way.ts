import { type Operation, primitive, type Run } from "../base/mod.ts";
import { Place, startWait, type WaitKind, waitKind } from "../kernel/mod.ts";

function givingWay(givesWay: Place.Behind | Place.Last): WaitKind<void> {
  return waitKind({
    describe: () => "its turn",
    givesWay,
    begin: (wait) => wait.resolve(),
  });
}

const behind = /* @__PURE__ */ givingWay(Place.Behind);
const last = /* @__PURE__ */ givingWay(Place.Last);

/** A run that lets the ready tasks go first: with `Place.Last`, also those that they make ready. */
export function startGivingWay(place: Place.Behind | Place.Last): Run<void> {
  return startWait(place === Place.Last ? last : behind, undefined);
}

/** Lets every task that is ready run first. */
export const giveWay: Operation<void> = /* @__PURE__ */ primitive(
  startGivingWay,
  Place.Last,
);
