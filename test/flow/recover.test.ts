import assert from "node:assert/strict";
import { describe } from "node:test";
import {
  causes,
  ensure,
  now,
  recover,
  sleep,
  spawn,
  suspend,
} from "@espalier/core";
import { after, closeSlowly, raise, thrown, virtually } from "./support.ts";

class Missing extends Error {}
class Gone extends Missing {}

/** A body that fails with all of these, in this order. */
const failing = (...errors) =>
  function* () {
    for (const error of errors.toReversed()) yield* ensure(raise(error));
  };

describe("recover", () => {
  virtually(
    "handles the class and its subclasses with any kind of function",
    function* () {
      const handlers = [
        (error) => [error],
        (error) => Promise.resolve([error]),
        (error) => after(1, [error]),
      ];
      for (const error of [new Missing(), new Gone()]) {
        for (const handler of handlers) {
          const [handled] = yield* recover(raise(error), Missing, handler);
          assert.equal(handled, error);
        }
      }
    },
  );

  virtually("handles a child's crash, after the teardown", function* () {
    const time = yield* recover(
      function* () {
        yield* closeSlowly(5);
        yield* spawn(raise(new Gone()));
        yield* suspend();
      },
      Missing,
      now,
    );
    assert.equal(time, 5);
  });

  virtually(
    "finds its class among several errors, and throws the others",
    function* () {
      const handled = [];
      const handle = (error) => handled.push(error.message);
      const some = failing("a", new Gone("b"), "c");
      assert.deepEqual(causes(yield* thrown(recover(some, Missing, handle))), [
        "a",
        "c",
      ]);
      const one = failing(new Gone("d"), null);
      assert.equal(yield* thrown(recover(one, Missing, handle)), null);
      assert.deepEqual(handled, ["b", "d"]);
    },
  );

  virtually(
    "handles every match in order, and gives the first result",
    function* () {
      const handled = [];
      const body = failing(new Gone("a"), new Missing("b"));
      const result = yield* recover(body, Missing, ({ message }) => {
        handled.push(message);
        return message;
      });
      assert.deepEqual([result, handled], ["a", ["a", "b"]]);
    },
  );

  virtually("nests to handle two classes at once", function* () {
    const body = failing(new Gone(), new RangeError());
    const inner = () => recover(body, Missing, () => "inner");
    assert.equal(yield* recover(inner, RangeError, () => "outer"), "outer");
  });

  virtually(
    "does not take the wrapper of several errors for an Error",
    function* () {
      const error = yield* thrown(recover(failing("a", "b"), Error, () => {}));
      assert.deepEqual(causes(error), ["a", "b"]);
    },
  );

  virtually(
    "throws what the handler throws, and does not handle that",
    function* () {
      const translated = new Missing("translated");
      const body = failing(new Gone(), "other");
      const error = yield* thrown(recover(body, Missing, raise(translated)));
      assert.deepEqual(causes(error), ["other", translated]);
    },
  );

  virtually(
    "does not handle a halt, or the errors of its teardown",
    function* () {
      const gone = new Gone();
      const task = yield* spawn(() =>
        recover(
          function* () {
            yield* ensure(raise(gone));
            yield* suspend();
          },
          Error,
          raise("handled"),
        )
      );
      yield* sleep(1);
      assert.equal(yield* thrown(task.halt()), gone);
    },
  );

  virtually(
    "keeps the errors that remain when it is halted in a handler",
    function* () {
      const second = new Gone("second");
      const body = failing(new Gone("first"), "other", second);
      const task = yield* spawn(() => recover(body, Missing, suspend));
      yield* sleep(1);
      assert.deepEqual(causes(yield* thrown(task.halt())), ["other", second]);
    },
  );
});
