import * as espalier from "@espalier/core";
import everyday from "./espalier-everyday.mjs";
import further from "./espalier-further.mjs";
import { jobsFor } from "./generators.mjs";

const { acquire, createContext, createEffect, provide, run, spawn } = espalier;

const connect = (pool, id) =>
  acquire(() => pool.connect(id), () => pool.release());

const Setting = createContext("setting");
const Depth = createContext("depth");
const setting = createEffect("setting");

function* readEach(n) {
  let total = 0;
  for (let i = 0; i < n; i++) total += yield* Setting.expect();
  return total;
}

function* performEach(n) {
  let total = 0;
  for (let i = 0; i < n; i++) total += yield* setting();
  return total;
}

/** Each scope on the way down sets a context of its own, so that none can be skipped. */
function* descend(depth, n) {
  yield* Depth.set(depth);
  return yield* depth > 1
    ? yield* spawn(() => descend(depth - 1, n))
    : readEach(n);
}

export default {
  ...everyday,
  ...further,
  ...jobsFor(espalier, connect),
  readNear: (n) => run(() => provide(() => descend(1, n), Setting.of(7))),
  readFar: (n) => run(() => provide(() => descend(1000, n), Setting.of(7))),
  effect: (n) =>
    run(() => provide(() => performEach(n), setting.handle(() => 7))),
};
