import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import process from "node:process";
import { describe, it } from "node:test";
import { fileURLToPath } from "node:url";
import { applyMiddleware, legacy_createStore } from "redux";
import {
  createContext,
  ensure,
  provide,
  scoped,
  sleep,
  spawn,
  suspend,
} from "@espalier/core";
import { runTest } from "@espalier/core/testing";
import { createListeners } from "./listeners.ts";
import { Catalog, confirm, useStore } from "./store.ts";

const scenario = (title, body) =>
  it(title, async () => void await runTest(body));

/** A store whose state is the types of the actions that have reached its reducer. */
function setUp(...others) {
  const errors = [];
  const listeners = createListeners((error) => errors.push(error));
  const store = legacy_createStore(
    (seen = [], { type }) => type.startsWith("@@") ? seen : [...seen, type],
    applyMiddleware(listeners.middleware, ...others),
  );
  return { ...listeners, ...store, errors };
}

describe("the middleware", () => {
  scenario("runs listeners on either side of the reducer", function* () {
    const { before, after, dispatch, getState } = setUp();
    const log = [];
    yield* after("a", function* ({ id }) {
      log.push(["after", id, getState()]);
    });
    yield* before("a", function* ({ id }) {
      log.push(["before", id, getState()]);
      return true;
    });
    const action = { type: "a", id: 1 };
    assert.equal(dispatch(action), action);
    dispatch({ type: "b" });
    assert.deepEqual(log, [["before", 1, []], ["after", 1, ["a"]]]);
  });

  scenario("holds an action for each guard in turn", function* () {
    const { before, dispatch, getState } = setUp();
    for (const key of ["first", "second"]) {
      yield* before("a", function* (action) {
        yield* sleep(10);
        return action[key];
      });
    }
    dispatch({ type: "a", first: true, second: true });
    dispatch({ type: "a", first: true, second: false });
    dispatch({ type: "a", first: false, second: true });
    dispatch({ type: "b" });
    yield* sleep(15);
    assert.deepEqual(getState(), ["b"]);
    yield* sleep(100);
    assert.deepEqual(getState(), ["b", "a"]);
  });

  scenario("gives a listener the contexts of its own scope", function* () {
    const { after, dispatch } = setUp();
    const Name = createContext("name");
    const names = [];
    yield* Name.with("listener", () =>
      after("a", function* () {
        names.push(yield* Name.expect());
      }));
    yield* Name.with("dispatcher", function* () {
      dispatch({ type: "a" });
    });
    assert.deepEqual(names, ["listener"]);
  });

  scenario("lets every run finish, or only the latest", function* () {
    const { after, latest, dispatch } = setUp();
    const log = [];
    const finish = (name) =>
      function* ({ ms }) {
        yield* sleep(ms);
        log.push(`${name} ${ms}`);
      };
    yield* after("a", finish("after"));
    yield* latest("a", finish("latest"));
    for (const ms of [30, 10, 20]) dispatch({ type: "a", ms });
    yield* sleep(100);
    assert.deepEqual(log, ["after 10", "after 20", "latest 20", "after 30"]);
  });

  scenario(
    "keeps the latest when a run or its cleanup dispatches",
    function* () {
      const { latest, dispatch, errors } = setUp();
      const finished = [];
      yield* latest("a", function* ({ id }) {
        if (id === 1) dispatch({ type: "a", id: 2 });
        if (id === 3) yield* ensure(() => dispatch({ type: "a", id: 5 }));
        yield* sleep(10);
        finished.push(id);
      });
      dispatch({ type: "a", id: 1 });
      yield* sleep(100);
      dispatch({ type: "a", id: 3 });
      dispatch({ type: "a", id: 4 });
      yield* sleep(100);
      assert.deepEqual([finished, errors], [[2, 5], []]);
    },
  );

  scenario("reports failures, and goes on listening", function* () {
    const { before, after, latest, dispatch, getState, errors } = setUp();
    const fail = function* ({ type }) {
      throw type;
    };
    yield* before("before", fail);
    yield* after("after", fail);
    yield* latest("latest", fail);
    yield* latest("cleanup", function* ({ type, last }) {
      if (!last) yield* ensure(() => fail({ type }));
      yield* suspend();
    });
    const types = ["before", "after", "latest"];
    for (const type of [...types, ...types, "cleanup"]) dispatch({ type });
    dispatch({ type: "cleanup", last: true });
    yield* scoped(() => sleep(1));
    assert.deepEqual(errors.slice(0, 6), [...types, ...types]);
    assert.deepEqual(errors.slice(6), ["cleanup"]);
    assert.ok(!getState().includes("before"));
  });

  scenario("halts and removes listeners with their scope", function* () {
    const { before, after, latest, dispatch, getState, errors } = setUp();
    const log = [];
    function* linger({ type }) {
      log.push(`${type} started`);
      try {
        yield* suspend();
      } finally {
        yield* sleep(5);
        dispatch({ type });
      }
    }
    yield* scoped(function* () {
      yield* before("a", linger);
      yield* after("b", linger);
      yield* latest("c", linger);
      for (const type of "abc") dispatch({ type });
    });
    assert.deepEqual(getState(), ["b", "c", "c", "b", "a"]);
    for (const type of "abc") dispatch({ type });
    assert.deepEqual(log, ["a started", "b started", "c started"]);
    assert.deepEqual(errors, []);
  });

  scenario("skips a guard that left while the action was held", function* () {
    const { before, dispatch, getState, errors } = setUp();
    yield* before("a", function* () {
      yield* sleep(10);
      return true;
    });
    yield* scoped(function* () {
      yield* before("a", suspend);
      dispatch({ type: "a" });
    });
    yield* sleep(20);
    assert.deepEqual([getState(), errors], [["a"], []]);
  });

  it("leaves other middleware its thunks and its results", () => {
    const { dispatch } = setUp(() => () => (action) => typeof action);
    assert.equal(dispatch(() => {}), "function");
    assert.equal(dispatch({ type: "a" }), "object");
  });
});

describe("the search store", () => {
  const app = (title, search, body) =>
    scenario(title, () =>
      provide(
        function* () {
          const errors = [];
          yield* body(yield* useStore((error) => errors.push(error)), errors);
        },
        Catalog.of({ search }),
        confirm.handle(() => false),
      ));

  app("never shows the answer to an earlier search", function* (query) {
    yield* sleep(query === "slow" ? 50 : 10);
    return [query];
  }, function* ({ dispatch, getState }) {
    dispatch({ type: "searched", query: "slow" });
    dispatch({ type: "searched", query: "quick" });
    yield* sleep(100);
    const state = { query: "quick", status: "idle", results: ["quick"] };
    assert.deepEqual(getState(), state);
    dispatch({ type: "cleared" });
    assert.deepEqual(getState(), state, "the user said no");
  });

  app("shows and reports a search that crashed", function* () {
    yield* spawn(function* () {
      throw "offline";
    });
    yield* suspend();
  }, function* ({ dispatch, getState }, errors) {
    dispatch({ type: "searched", query: "pear" });
    yield* sleep(1);
    assert.deepEqual([getState().status, errors], ["failed", ["offline"]]);
  });

  it("runs as the README says", () => {
    const main = fileURLToPath(new URL("main.ts", import.meta.url));
    const output = execFileSync(
      process.execPath,
      ["run", "--allow-env=NODE_ENV", main],
      { encoding: "utf8" },
    );
    assert.deepEqual(output.match(/^[^{\n].*/gm), [
      'request for "p" halted',
      'request for "pe" halted',
      'request for "pea" answered',
      "Clear 2 results? yes",
      'request for "plum" halted',
    ]);
  });
});
