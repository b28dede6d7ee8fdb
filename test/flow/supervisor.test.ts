import assert from "node:assert/strict";
import { describe } from "node:test";
import {
  causes,
  createContext,
  createScope,
  ensure,
  now,
  scoped,
  sleep,
  spawn,
  suspend,
  until,
  useScope,
  useSupervisor,
} from "@espalier/core";
import {
  after,
  closeSlowly,
  failAfter,
  inAnyOrder,
  raise,
  thrown,
  virtually,
} from "./support.ts";

function* useRecorded() {
  const errors = [];
  return [yield* useSupervisor((error) => errors.push(error)), errors];
}

describe("a supervisor", () => {
  inAnyOrder(
    "reports each failure once, and spares the other tasks",
    function* () {
      const [scope, errors] = yield* useRecorded();
      const spared = scope.run(() => after(10, "spared"));
      scope.run(raise("at once"));
      yield* scope.spawn(() => failAfter(1, null));
      scope.run(function* () {
        yield* spawn(() => failAfter(2, "grandchild"));
        yield* suspend();
      });
      createScope(scope).run(() => failAfter(3, "inner scope"));
      assert.equal(yield* spared, "spared");
      assert.deepEqual(errors, ["at once", null, "grandchild", "inner scope"]);
    },
  );

  virtually("also throws the failure at whoever joins the task", function* () {
    const [scope, errors] = yield* useRecorded();
    assert.equal(
      yield* thrown(scope.run(() => failAfter(1, "failed"))),
      "failed",
    );
    assert.deepEqual(errors, ["failed"]);
  });

  virtually(
    "does not report a halt, before or after the task starts",
    function* () {
      const [scope, errors] = yield* useRecorded();
      yield* (yield* scope.spawn(raise("started"))).halt();
      yield* scope.run(suspend).halt();
      assert.deepEqual(errors, []);
    },
  );

  virtually(
    "reports the teardown error of a halt that nobody awaits",
    function* () {
      const [scope, errors] = yield* useRecorded();
      scope.run(() => closeSlowly(1, raise("cleanup"))).halt();
      yield* sleep(5);
      assert.deepEqual(errors, ["cleanup"]);
    },
  );

  virtually(
    "halts its tasks with its owner, which gets their teardown errors",
    function* () {
      const error = yield* thrown(scoped(function* () {
        const scope = yield* useSupervisor(raise("reported"));
        for (const name of ["older", "newer"]) {
          scope.run(function* () {
            yield* ensure(raise(name));
            yield* suspend();
          });
        }
      }));
      assert.deepEqual(causes(error), ["newer", "older"]);
    },
  );

  virtually(
    "reports a task that fails by itself while the supervisor closes",
    function* () {
      const errors = yield* scoped(function* () {
        const [scope, errors] = yield* useRecorded();
        scope.run(() => failAfter(5, "failed"));
        scope.run(() => closeSlowly(10));
        return errors;
      });
      assert.deepEqual(errors, ["failed"]);
    },
  );

  virtually(
    "lets a report finish, with the owner's contexts, as the owner closes",
    function* () {
      const Name = createContext("name");
      const log = [];
      yield* scoped(function* () {
        yield* Name.set("owner");
        const scope = yield* useSupervisor(function* (error) {
          yield* sleep(10);
          log.push(error, yield* Name.expect());
        }, Name);
        scope.run(function* () {
          log.push(yield* Name.expect());
          yield* Name.set("task");
          throw "failed";
        });
      });
      assert.deepEqual([log, yield* now()], [["owner", "failed", "owner"], 10]);
    },
  );

  virtually("fails its owner with both errors if onError fails", function* () {
    const handlers = [
      [raise("handler"), ["task", "handler"]],
      [() => Promise.reject("handler"), ["task", "handler"]],
      [() => failAfter(1, "handler"), ["task", "handler"]],
      [(error) => until(Promise.reject(error)), ["task"]],
    ];
    for (const [onError, expected] of handlers) {
      const error = yield* thrown(scoped(function* () {
        (yield* useSupervisor(onError)).run(raise("task"));
        yield* suspend();
      }));
      assert.deepEqual(causes(error), expected);
    }
  });

  virtually("loses no report, however deep the stack is", function* () {
    const outer = yield* useScope();
    for (let depth = 50; depth < 70; depth++) {
      let started = false;
      let errors;
      const nest = (left) =>
        outer.run(function* () {
          if (left > 0) return yield* nest(left - 1);
          let scope;
          [scope, errors] = yield* useRecorded();
          scope.run(() => (started = true, raise("failed")()));
        });
      yield* nest(depth);
      assert.deepEqual(errors, started ? ["failed"] : [], `depth ${depth}`);
    }
  });
});
