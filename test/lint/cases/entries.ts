export default {
  "/compat: call opens no scope, and contexts are not tracked": `
    import { all, call, createApi, createContext, resource, run, scoped } from "@espalier/core/compat";
    const User = createContext<string>("user");
    function* jobs() { yield scoped(useDb); }
    const useDb = () => resource(function* (provide) { yield* provide({}); });
    export function* work() {
      yield* all(jobs());
      const open = yield* call(useDb);
      const closed = yield* scoped(() => call(useDb)); //! closed-resource
      User.set("ada"); //! floating-operation => yield* User.set("ada");
      createApi("a", {}).around({}); //! floating-operation => yield* createApi("a", {}).around({});
      run(useDb); //! run-in-operation
    }`,

  "any, keep, task maps and caches": `
    import { any, retry, suspend, useCache, useScope, useTaskMap } from "@espalier/core";
    export function* work(load) {
      const tasks = yield* useTaskMap(), cache = yield* useCache(load), scope = yield* useScope();
      any([suspend()]); //! floating-operation => yield* any([suspend()]);
      scope.keep(suspend); //! floating-operation => yield* scope.keep(suspend);
      cache.get(1); //! floating-operation => yield* cache.get(1);
      const first = yield* any([useTaskMap()]); //! closed-resource
      const second = yield* retry(() => useCache(load), { attempts: 2 }); //! closed-resource
      cache.invalidate(1);
      tasks.run("a", suspend);
      tasks.halt("a");
    }`,

  "/stream": `
    import { createState, from, fromIterable, produce } from "@espalier/core/stream";
    function* numbers() { try { yield 1; } finally { yield* [2]; } }
    export const items = produce(function* (emit) {
      emit(1); //! floating-operation => yield* emit(1);
      from([1]).map(String).forEach(console.log); //! floating-operation => yield* from([1]).map(String).forEach(console.log);
      yield* fromIterable(numbers()).flatMap(numbers).toArray();
      createState(0).set(1);
    });
    await items.first(); //! await-operation`,

  "/node": `
    import { timeout } from "@espalier/core";
    import { exec, serveWorker, useProcess, useWorkerPool } from "@espalier/core/node";
    export function* work(url) {
      const child = yield* useProcess("cat", []), pool = yield* useWorkerPool(url);
      exec("ls", []); //! floating-operation => yield* exec("ls", []);
      child.stdin.write("a"); //! floating-operation => yield* child.stdin.write("a");
      child.stdout.lines().toArray(); //! floating-operation => yield* child.stdout.lines().toArray();
      pool.run("sum"); //! floating-operation => yield* pool.run("sum");
      const dead = yield* timeout(1, () => useProcess("cat", [])); //! closed-resource
      child.kill("SIGTERM");
    }
    await serveWorker({});`,

  "/restate, /otel, /inspect and /react": `
    import { durable, step } from "@espalier/core/restate";
    import { span } from "@espalier/core/otel";
    import { observe, snapshot } from "@espalier/core/inspect";
    import { useOperation } from "@espalier/core/react";
    export const book = durable(function* (ctx, pay) {
      step("pay", pay); //! floating-operation => yield* step("pay", pay);
      span("a", pay); //! floating-operation => yield* span("a", pay);
      observe(pay); //! floating-operation => yield* observe(pay);
      snapshot();
      try { yield* step("pay", pay); } finally { yield* step("refund", pay); }
    });
    useOperation(function* () {
      yield span("a", book); //! yield-star => yield* span("a", book);
    }, []);`,
};
