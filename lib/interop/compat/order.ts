/**
 * When the caller of `lift` or `send` goes on. Effection runs the shallowest ready
 * task first, and packages rely on two results of that:
 *
 * - The caller goes on before tasks that are spawned because of its call.
 * - An ancestor that the call wakes runs on to its next real wait, even if it calls
 *   `lift` or `send` itself. So the ancestor is listening for the caller's next call.
 *
 * @module
 */
import { primitive } from "../../base/mod.ts";
import { currentFrame, type EnvironmentRef, Place } from "../../kernel/mod.ts";
import { giveWay, startGivingWay } from "../../operations/give-way.ts";
import { scopeLink } from "./values.ts";

/** For the scope of each task that is giving way: when it began to. */
const since = /* @__PURE__ */ new WeakMap<EnvironmentRef, number>();
let givingWay = 0;
let clock = 0;

/** Lets the ready tasks run, and all that those make ready. */
export function* letAllRun(): Generator<unknown, void> {
  const env = begin();
  try {
    yield* giveWay;
  } finally {
    end(env);
  }
}

/** Calls `fn`, and lets the tasks run that are ready by then. */
export function* callAndGiveWay<T>(fn: () => T): Generator<unknown, T> {
  // A halted task calls nothing more.
  if (currentFrame().isDue()) yield* giveWay;
  const env = begin();
  try {
    const unwoken = ancestorsGivingWay(env, 0);
    const woken = (ancestor: EnvironmentRef): boolean =>
      !unwoken.includes(ancestor);
    let checked = clock;
    const value = fn();
    yield* primitive(startGivingWay, Place.Behind);
    while (ancestorsGivingWay(env, checked).some(woken)) {
      checked = clock;
      yield* primitive(startGivingWay, Place.Last);
    }
    return value;
  } finally {
    end(env);
  }
}

function begin(): EnvironmentRef {
  const env = scopeLink(currentFrame().ownEnv());
  since.set(env, ++clock);
  givingWay++;
  return env;
}

function end(env: EnvironmentRef): void {
  since.delete(env);
  givingWay--;
}

/** The scopes above `env` whose tasks began to give way after `time`, and have not gone on. */
function ancestorsGivingWay(
  env: EnvironmentRef,
  time: number,
): EnvironmentRef[] {
  const found: EnvironmentRef[] = [];
  if (givingWay === 1 || time === clock) return found;
  for (let above = env.parent; above; above = above.parent) {
    if ((since.get(above) ?? 0) > time) found.push(above);
  }
  return found;
}
