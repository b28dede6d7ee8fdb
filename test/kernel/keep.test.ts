import assert from "node:assert/strict";
import { describe } from "node:test";
import {
  all,
  causes,
  createContext,
  createScope,
  ensure,
  now,
  race,
  resource,
  retry,
  scoped,
  sleep,
  spawn,
  suspend,
  timeout,
  useScope,
  useSupervisor,
} from "@espalier/core";
import { snapshot } from "@espalier/core/inspect";
import { failAfter, inAnyOrder, thrown, virtually } from "../flow/support.ts";

const Name = createContext("name", "nobody");

function useConnection(log, name, delay = 1) {
  return resource(function* (provide) {
    yield* sleep(delay);
    const connection = { open: true };
    try {
      yield* provide(connection);
    } finally {
      yield* sleep(5);
      connection.open = false;
      log.push(`${name} closed for ${yield* Name.expect()}`);
    }
  });
}

describe("scope.keep", () => {
  inAnyOrder(
    "passes a resource through retry, timeout, all and race",
    function* () {
      const log = [];
      const connections = yield* scoped(function* () {
        const scope = yield* useScope();
        const connect = (name) => scope.keep(() => useConnection(log, name));
        const opened = [
          yield* retry(() => connect("a"), { attempts: 2 }),
          yield* timeout(10, () => connect("b")),
          ...yield* all([connect("c")]),
          yield* race([connect("d"), suspend()]),
        ];
        yield* sleep(100);
        assert.ok(opened.every(({ open }) => open));
        return opened;
      });
      assert.ok(connections.every(({ open }) => !open));
      assert.deepEqual(log.map((line) => line[0]), ["d", "c", "b", "a"]);
    },
  );

  virtually("uses the caller's contexts, in cleanup too", function* () {
    const log = [];
    yield* scoped(function* () {
      const scope = yield* useScope();
      yield* scoped(() =>
        Name.with("ada", () =>
          scope.keep(function* () {
            yield* ensure(() => log.push(Name.current()));
            yield* useConnection(log, "db");
          }))
      );
      yield* ensure(() => log.push(Name.current()));
    });
    assert.deepEqual(log, ["nobody", "db closed for ada", "ada"]);
  });

  inAnyOrder("closes what it opened before a failure is thrown", function* () {
    const log = [], scope = yield* useScope();
    for (
      const fail of [failAfter, (...args) => spawn(() => failAfter(...args))]
    ) {
      const error = yield* thrown(scope.keep(function* () {
        yield* useConnection(log, "db");
        yield* fail(1, "failed");
        yield* suspend();
      }));
      assert.deepEqual([error, log.splice(0).length], ["failed", 1]);
    }
  });

  inAnyOrder("closes what it opened before a halt goes on", function* () {
    const log = [], scope = yield* useScope();
    yield* thrown(timeout(10, () =>
      scope.keep(function* () {
        yield* useConnection(log, "db");
        yield* suspend();
      })));
    assert.deepEqual([log.length, yield* now()], [1, 15]);
  });

  virtually("closes before what it kept in the same scope", function* () {
    const log = [];
    yield* scoped(function* () {
      const scope = yield* useScope();
      yield* scope.keep(function* () {
        yield* scope.keep(() => useConnection(log, "db"));
        yield* useConnection(log, "pool");
      });
    });
    assert.deepEqual(log.map((line) => line.split(" ")[0]), ["pool", "db"]);
  });

  inAnyOrder("makes a later crash the scope's", function* () {
    const crashLater = (scope) =>
      scoped(() => scope.keep(() => spawn(() => failAfter(5, "lost"))));
    const error = yield* thrown(scoped(function* () {
      yield* crashLater(yield* useScope());
      yield* suspend();
    }));
    assert.deepEqual(causes(error), ["lost"]);

    const reported = [];
    yield* crashLater(yield* useSupervisor((error) => reported.push(error)));
    yield* sleep(10);
    assert.deepEqual(reported, ["lost"]);
  });

  virtually("keeps a scope that the operation took usable", function* () {
    const scope = yield* useScope();
    const inner = yield* scoped(() => scope.keep(useScope));
    assert.equal(yield* inner.run(now), 0);
  });

  virtually("leaves no task behind if nothing is open", function* () {
    const scope = yield* useScope();
    assert.equal(yield* scope.keep(now), 0);
    assert.deepEqual(snapshot(scope).children, []);
  });

  virtually("fails, and closes, if the scope closes first", function* () {
    const log = [], [scope, destroy] = createScope(yield* useScope());
    yield* spawn(destroy);
    const late = scope.keep(() => useConnection(log, "db"));
    assert.match((yield* thrown(late)).message, /scope that has closed/);
    assert.match((yield* thrown(late)).message, /scope that has closed/);
    assert.equal(log.length, 1);
  });
});
