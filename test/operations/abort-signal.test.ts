import assert from "node:assert/strict";
import process from "node:process";
import { describe, it } from "node:test";
import {
  all,
  ensure,
  race,
  run,
  scoped,
  sleep,
  spawn,
  suspend,
  timeout,
  useAbortSignal,
  withSignal,
} from "@espalier/core";
import { failAfter, raise, thrown, virtually } from "../flow/support.ts";
import { failure, turn } from "../support.ts";

/** The reason of a signal that is taken two tasks down from what `around` is given, and the error that comes out. */
function* abortedBy(around) {
  let signal, error;
  function* listening() {
    signal = yield* useAbortSignal();
    yield* suspend();
  }
  try {
    yield* scoped(() =>
      around(function* () {
        yield* spawn(() => all([listening()]));
        yield* suspend();
      })
    );
  } catch (caught) {
    error = caught;
  }
  assert.equal(signal.reason.name, "AbortError");
  return { reason: signal.reason, error };
}

describe("the reason of useAbortSignal", () => {
  virtually("has the very TimeoutError as its cause", function* () {
    function* theCaller(body) {
      yield* timeout(5, body);
    }
    const { reason, error } = yield* abortedBy(theCaller);
    assert.equal(reason.cause, error);
    assert.match(error.stack, /TimeoutError[^]*theCaller/);
  });

  virtually("has an outer signal's reason as its cause", function* () {
    const outer = new AbortController();
    yield* spawn(function* () {
      yield* sleep(1);
      outer.abort("user left");
    });
    const { reason } = yield* abortedBy((body) =>
      withSignal(outer.signal, body)
    );
    assert.equal(reason.cause, "user left");
  });

  virtually(
    "has the crash as its cause, and not a later failure",
    function* () {
      const { reason } = yield* abortedBy(function* (body) {
        yield* spawn(body);
        yield* ensure(raise("cleanup"));
        yield* spawn(() => failAfter(1, "crash"));
        yield* suspend();
      });
      assert.equal(reason.cause, "crash");
    },
  );

  virtually("has no cause after a halt or a lost race", function* () {
    function* halting(body) {
      const task = yield* spawn(function* () {
        yield* spawn(body);
        yield* ensure(raise("cleanup"));
        yield* suspend();
      });
      yield* sleep(1);
      yield* thrown(task.halt());
    }
    for (const around of [halting, (body) => race([body(), sleep(1)])]) {
      assert.equal((yield* abortedBy(around)).reason.cause, undefined);
    }
  });
});

it("one signal takes any number of listeners without a warning", async () => {
  const warnings = [], note = (warning) => warnings.push(warning.name);
  process.on("warning", note);
  await run(function* () {
    const signal = yield* useAbortSignal();
    for (let n = 0; n < 50; n++) signal.addEventListener("abort", () => {});
  });
  await turn();
  process.off("warning", note);
  assert.ok(!warnings.includes("MaxListenersExceededWarning"));
});

it("another listener cannot keep an abort from withSignal", async () => {
  const stop = new AbortController();
  stop.signal.addEventListener(
    "abort",
    (event) => event.stopImmediatePropagation(),
  );
  const task = run(() => withSignal(stop.signal, suspend));
  stop.abort("stopped");
  assert.equal(await failure(task), "stopped");
});
