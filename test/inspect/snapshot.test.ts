import assert from "node:assert/strict";
import { test } from "node:test";
import {
  action,
  all,
  call,
  createContext,
  createQueue,
  createScope,
  type Effect,
  ensure,
  type Operation,
  provide,
  resource,
  run,
  type Scope,
  scoped,
  sleep,
  spawn,
  suspend,
  until,
  useScope,
  withResolvers,
} from "@espalier/core";
import {
  formatTree,
  snapshot,
  type TaskSnapshot,
} from "@espalier/core/inspect";
import { runTest } from "@espalier/core/testing";

const Token = createContext<string, "token">("token");
const Db = createContext<string, "db">("db");

/** The lines of the tree under a task that has run `program`, once everything waits. */
function drawn(program: () => Operation<unknown>): Promise<string[]> {
  return runTest(function* top() {
    yield* program();
    yield* sleep(0);
    return formatTree(snapshot(yield* useScope())).split("\n");
  });
}

const named = <T extends object>(name: string, fn: T) =>
  Object.defineProperty(fn, "name", { value: name });

test("each task shows its function's name and what it waits on", async () => {
  const lines = await drawn(function* () {
    const sleeper = yield* spawn(named("sleeper", () => sleep(100)));
    yield* spawn(named("joiner", () => sleeper));
    yield* spawn(named("caller", () => until(new Promise(() => {}))));
    yield* spawn(named("listener", () => action(() => {}, "a click")));
    yield* spawn(named("asker", () => withResolvers("a reply").operation));
    yield* spawn(named("consumer", () => createQueue().next()));
    yield* spawn(function* foreign() {
      yield {
        description: "a message",
        enter: () => (exited) => exited({ ok: true, value: undefined }),
      } satisfies Effect;
    });
    yield* resource<void>(named("pool", (provide) => provide()));
    yield* spawn(() => all([call(named("member", () => suspend())), sleep(5)]));
    createScope(yield* useScope());
  });
  assert.deepEqual(lines, [
    "top: running",
    "├─ sleeper: waiting on sleep(100)",
    "├─ joiner: waiting on join(sleeper)",
    "├─ caller: waiting on promise",
    "├─ listener: waiting on a click",
    "├─ asker: waiting on a reply",
    "├─ consumer: waiting on queue",
    "├─ foreign: waiting on a message",
    "├─ pool: waiting on suspend",
    "├─ anonymous: waiting on all",
    "│  ├─ member: waiting on suspend",
    "│  └─ anonymous: waiting on sleep(5)",
    "└─ scope: waiting on suspend",
  ]);
});

test("a task is ready, paused or closing", async () => {
  await runTest(function* top() {
    yield* spawn(function* paused() {
      (yield* useScope()).pause();
      yield* sleep(0);
    });
    const parent = yield* spawn(function* parent() {
      yield* spawn(function* child() {
        yield* ensure(() => sleep(9));
        yield* suspend();
      });
      yield* suspend();
    });
    yield* sleep(1);
    yield* spawn(named("halter", () => parent.halt()));
    yield* sleep(1);
    yield* spawn(function* unstarted() {});
    assert.deepEqual(formatTree(snapshot(yield* useScope())).split("\n"), [
      "top: running",
      "├─ paused: paused",
      "├─ parent: closing, waiting on closing(child)",
      "│  └─ child: closing, waiting on sleep(9)",
      "├─ halter: waiting on halt(parent)",
      "└─ unstarted: ready",
    ]);
  });
});

test("a snapshot is JSON, with the names of contexts and never their values", async () => {
  const tree = await runTest(function* top() {
    yield* Token.set("secret");
    yield* spawn(named("child", () => provide(suspend, Db.of("secret"))));
    yield* sleep(0);
    return snapshot(yield* useScope());
  });
  assert.deepEqual(JSON.parse(JSON.stringify(tree)), tree);
  assert.doesNotMatch(JSON.stringify(tree), /secret/);
  assert.deepEqual(tree.contexts, ["token"]);
  assert.deepEqual(tree.children[0].contexts, ["token", "db"]);
  assert.equal(
    formatTree(tree),
    "top: running [token]\n└─ child: waiting on suspend [db]",
  );
});

test("a context's factory is named after it, and looking builds nothing", async () => {
  let built = false;
  const lines = await drawn(() =>
    spawn(named("app", () =>
      provide(
        suspend,
        Db.from(() => call(() => "db")),
        Token.lazy(() => call(() => String(built = true))),
      )))
  );
  assert.equal(lines[2], "   └─ db: waiting on suspend");
  assert.equal(built, false);
});

test("without a scope it covers the whole program, and a task keeps its id", async () => {
  const task = run(named("server", () => suspend()));
  const find = () => snapshot().children.find(({ name }) => name === "server");
  assert.equal(snapshot().name, "global");
  assert.equal(find()!.id, find()!.id);
  assert.notEqual(find()!.id, snapshot().id);
  await task.halt();
  assert.equal(find(), undefined);
});

test("a boundary's scope shows only what is inside it, and nothing once closed", async () => {
  await runTest(function* () {
    const names = (scope: Scope) =>
      snapshot(scope).children.map(({ name }) => name);
    const outer = yield* useScope();
    yield* spawn(named("outside", () => suspend()));
    const inner = yield* scoped(function* () {
      yield* spawn(named("inside", () => suspend()));
      const scope = yield* useScope();
      assert.deepEqual(names(scope), ["inside"]);
      assert.deepEqual(names(outer), ["outside", "inside"]);
      return scope;
    });
    const { state, waitingOn, children } = snapshot(inner);
    assert.deepEqual([state, waitingOn, children], ["closed", null, []]);
  });
});

test("control characters in names cannot forge a line or reach the terminal", async () => {
  const text = "a\n\x1b[2J\x9b\u202eé";
  const lines = await drawn(function* () {
    const context = createContext<number>(text);
    yield* context.with(
      1,
      () => spawn(named(text, () => action(() => {}, text))),
    );
  });
  const shown = String.raw`a\u000a\u001b[2J\u009b\u202e` + "é";
  assert.deepEqual(lines.slice(1), [
    `└─ ${shown}: waiting on ${shown} [${shown}]`,
  ]);
});

test("a tree deeper than the native stack is described and drawn", async () => {
  function* nest(depth: number): Operation<void> {
    if (depth > 0) yield* spawn(() => nest(depth - 1));
    yield* suspend();
  }
  const lines = await drawn(() => spawn(() => nest(20_000)));
  assert.equal(lines.length, 20_002);
  assert.match(lines.at(-1)!, /^ {1,100}└─ \(depth 20001\) anonymous/);
});

test("what is not a scope or a snapshot is refused", () => {
  assert.throws(() => snapshot({} as Scope), /expected a scope/);
  assert.throws(
    () => formatTree(undefined as unknown as TaskSnapshot),
    /result of snapshot\(\), received undefined/,
  );
});
