import assert from "node:assert/strict";
import { after, before, describe, test } from "node:test";
import { all, createScope, run, sleep, spawn, timeout } from "@espalier/core";
import { register, request } from "../../examples/trip/local-restate.ts";
import { freePorts } from "../../examples/trip/loopback.ts";
import { eventually, useStage } from "./harness.ts";

const [scope, close] = createScope();
let stage, ingress, admin;

before(() =>
  scope.run(() =>
    scope.keep(function* () {
      stage = yield* useStage();
      [{ ingress, admin }] = stage.nodes;
      const [port] = yield* freePorts(1);
      yield* stage.useService({ port });
      yield* register(stage.nodes[0], `http://127.0.0.1:${port}`);
    })
  ).then(() => {})
);
after(() => close().then());

/** A failure is the test's, and does not close the stage. */
const it = (name, body) =>
  test(name, () => run(() => timeout(150_000, body)).then());

const invoke = (path, input) =>
  request(`${ingress}/${path}`, input, { method: "POST" });

/** Starts an invocation, and gives ways to cancel it and wait for it. */
function* send(path, input) {
  const { invocationId: id } = yield* invoke(`${path}/send`, input);
  return {
    cancel: () =>
      request(`${admin}/invocations/${id}/cancel`, undefined, {
        method: "PATCH",
      }),
    outcome: () => request(`${ingress}/restate/invocation/${id}/attach`),
  };
}

function* failureOf(operation) {
  try {
    yield* operation;
  } catch (error) {
    const { code, message } = JSON.parse(error.message.replace(/^[^{]*/, ""));
    return { code, message };
  }
  assert.fail("It succeeded");
}

const CANCELLED = { code: 409, message: "Cancelled" };

for (const service of ["endings", "endingsSuspending", "endingsImplicit"]) {
  describe(service, () => {
    const start = function* (handler) {
      const key = `${service}-${handler}`;
      return {
        ...yield* send(`${service}/${handler}`, key),
        log: stage.log(key),
      };
    };

    it("cancelling halts the handler and its callee, and cleanup outlasts a second cancellation", function* () {
      const { cancel, outcome, log } = yield* start("cancelled");
      yield* eventually(() => log.has("callee waiting"));
      yield* cancel();
      yield* eventually(() => log.has("callee cleaned up"));
      const id = yield* eventually(() =>
        log.lines().join("\n").match(/^awakeable (.+)/m)?.[1]
      );
      yield* cancel();
      yield* invoke(`restate/awakeables/${id}/resolve`, true);
      assert.deepEqual(yield* failureOf(outcome()), CANCELLED);
      assert.deepEqual(log.lines().filter((line) => !line.includes(id)), [
        "callee waiting",
        "callee cleaned up",
        "undone by a call",
      ]);
    });

    it("a running step finishes before a cancellation's compensation", function* () {
      const { cancel, outcome, log } = yield* start("cancelledInStep");
      yield* eventually(() => log.has("slow began"));
      yield* cancel();
      // Time for a wrong implementation to go on. A right one passes however long this is.
      yield* sleep(200);
      log.log("may end");
      assert.deepEqual(yield* failureOf(outcome()), CANCELLED);
      assert.deepEqual(log.lines(), [
        "slow began",
        "may end",
        "slow ended",
        "compensated",
      ]);
    });

    it("a terminal failure in a step is compensated, and reaches the caller with its code", function* () {
      const { outcome, log } = yield* start("refused");
      assert.deepEqual(yield* failureOf(outcome()), {
        code: 402,
        message: "card declined",
      });
      assert.deepEqual(log.lines(), ["paying", "compensated"]);
    });

    it("a step that uses up its retries throws a TerminalError", function* () {
      const { outcome, log } = yield* start("exhausted");
      assert.deepEqual(yield* outcome(), [
        "TerminalError",
        "gateway down",
        500,
      ]);
      assert.deepEqual(log.lines(), ["paying", "paying", "paying"]);
    });

    it("a failure in cleanup is reported after the first, and the rest of the cleanup runs", function* () {
      const { outcome, log } = yield* start("failedCleanup");
      assert.deepEqual(yield* failureOf(outcome()), {
        code: 500,
        message: "no seats; and then: refund refused",
      });
      assert.deepEqual(log.lines(), ["worked", "outer cleanup"]);
    });

    it("a wait outside a step fails for good, and says to use a step", function* () {
      const { outcome, log } = yield* start("outside");
      assert.match((yield* failureOf(outcome())).message, /in step\(\)/);
      assert.deepEqual(log.lines(), ["compensated"]);
    });
  });
}

it("a virtual object keeps state, and calls a service", function* () {
  yield* all([1, 2, 3].map((amount) => invoke("counter/a/add", amount)));
  assert.equal(yield* invoke("counter/a/read"), 12);
  assert.equal(yield* invoke("counter/b/read"), null);
});

it("a workflow waits for its promises and an awakeable, and now() measures the wait", function* () {
  const result = yield* spawn(() => invoke("order/first/run"));
  const [line] = yield* eventually(() =>
    stage.log("first").lines().length > 0 && stage.log("first").lines()
  );
  yield* sleep(300);
  yield* invoke("order/first/pay", 25);
  yield* invoke(`restate/awakeables/${line.split(" ")[1]}/resolve`, "yes");
  const { answers, waited } = yield* result;
  assert.deepEqual(answers, [25, "yes"]);
  assert.ok(waited >= 290, `waited ${waited} ms`);
});
