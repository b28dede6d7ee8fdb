import assert from "node:assert/strict";
import { describe, it } from "node:test";
import {
  backoff,
  createPipe,
  createRateLimiter,
  createSemaphore,
  jitter,
  map,
  now,
  recover,
  retry,
  spawn,
  timeout,
  useSupervisor,
  withSignal,
} from "@espalier/core";

const { signal } = new AbortController();
const notNumbers = [NaN, "5", null];
const notCounts = [0, -1, 1.5, -Infinity, undefined, ...notNumbers];

const refusals = {
  "timeout's duration": [(bad) => timeout(bad, now), notNumbers],
  "attempts": [(attempts) => retry(now, { attempts }), notCounts],
  "retry's backoff": [(backoff) => retry(now, { attempts: 1, backoff }), [100]],
  "retry's when": [(when) => retry(now, { attempts: 1, when }), [true]],
  "a backoff's delay": [backoff.linear, [-1, Infinity, ...notNumbers]],
  "a backoff's max": [(max) => backoff.linear(1, { max }), [
    0,
    -1,
    ...notNumbers,
  ]],
  "a backoff's options": [(bad) => backoff.linear(1, bad), [1000, null]],
  "jitter's strategy": [jitter, [100]],
  "concurrency": [(concurrency) => map([], now, { concurrency }), notCounts],
  "map's items": [(bad) => map(bad, now, { concurrency: 1 }), [5, null]],
  "permits": [createSemaphore, notCounts],
  "limit": [(limit) => createRateLimiter({ limit, per: 1 }), notCounts],
  "per": [(per) => createRateLimiter({ limit: 1, per }), [
    0,
    -1,
    Infinity,
    ...notNumbers,
  ]],
  "capacity": [createPipe, notCounts.slice(1)],
  "a signal": [(bad) => withSignal(bad, now), [undefined, 5]],
  "recover's class": [(bad) => recover(now, bad, now), ["TypeError"]],
  "recover's handler": [(bad) => recover(now, Error, bad), ["fallback"]],
  "onError": [useSupervisor, [undefined]],
  "priority": [(priority) => spawn(now, { priority }), ["urgent", NaN]],
};

describe("flow control refuses, at the call and with the value,", () => {
  for (const [name, [attempt, values]] of Object.entries(refusals)) {
    it(`a bad value for ${name}`, () => {
      for (const value of values) {
        const shown = typeof value === "string" ? `"${value}"` : value;
        assert.throws(() => attempt(value), {
          name: "TypeError",
          message: new RegExp(`^Cannot .*, received ${shown}$`),
        });
      }
    });
  }

  it("missing options", () => {
    assert.throws(() => retry(now), /attempts must be/);
    assert.throws(() => map([], now), /concurrency must be/);
    assert.throws(() => createRateLimiter(), /limit must be/);
  });

  it("a callback that could not answer at once, and a predicate for a class", () => {
    for (const when of [async () => await false, function* () {}]) {
      assert.throws(() => retry(now, { attempts: 2, when }), /plain function/);
    }
    assert.throws(() => recover(now, () => true, now), /expected a class/);
  });

  it("an operation or an async function in place of a function that returns an operation", () => {
    const takers = [
      (body) => timeout(1, body),
      (body) => withSignal(signal, body),
      (body) => retry(body, { attempts: 1 }),
      (body) => recover(body, Error, now),
      (body) => map([], body, { concurrency: 1 }),
      createSemaphore(1).run,
      createRateLimiter({ limit: 1, per: 1 }).run,
    ];
    for (const take of takers) {
      assert.throws(() => take(now()), /pass \(\) => operation/);
      assert.throws(() => take(async () => {}), /async function/);
    }
  });
});
