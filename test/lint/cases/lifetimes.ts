// wait-in-finally, closed-resource and run-in-operation
export default {
  "a wait in a finally that a return or a throw can enter": `
    export function* afterWork(db) {
      try { yield* sleep(1); } finally {
        yield* db.close(); //! wait-in-finally
        yield* sleep(1);
      }
    }
    export const afterFailedSetup = resource(function* (provide) {
      try { yield* provide(yield* until(fetch("/"))); } finally {
        yield* sleep(1); //! wait-in-finally
      }
    });
    export function* afterReturn(done) {
      try { if (done) return; yield* suspend(); } finally {
        yield* sleep(1); //! wait-in-finally
      }
    }
    export function* afterBreak(done) {
      try { while (true) { yield* sleep(1); if (done()) break; } } finally {
        yield* sleep(1); //! wait-in-finally
      }
    }
    export function* afterTimeout() {
      try { yield* timeout(1, suspend); } finally {
        yield* sleep(1); //! wait-in-finally
      }
    }
    export function* rollBack() {
      let done = false;
      try { yield* until(fetch("/")); done = true; } finally {
        if (!done) yield* sleep(1); //! wait-in-finally
      }
    }`,

  "a finally that only a halt can enter": `
    function* forever() { yield* suspend(); }
    function* body(give) { try { yield* give(1); } finally { yield* sleep(1); } }
    function* handedIn(provide) { try { yield* provide(1); } finally { yield* sleep(1); } }
    function* deep(n) { try { yield* n ? deep(n - 1) : suspend(); } finally { yield* sleep(1); } }
    resource(body).toString();
    export function* work(log, ready) {
      yield* resource(function* (give) {
        try { log("open"); yield* sleep(1); yield* give(1); } finally { yield* sleep(1); }
      });
      yield* spawn(function* () {
        try { yield* forever(); } finally {
          try { yield* sleep(1); } finally { yield* sleep(1); }
        }
      });
      try { for (;;) { yield* sleep(1); log("tick"); } } finally { yield* sleep(1); }
      try { if (ready) yield* suspend(); else yield* call(() => exit(1)); } finally { yield* sleep(1); }
      try { for (;;) { try { yield* until(ready); } catch { log("again"); } } } finally { yield* sleep(1); }
      try { yield* suspend(); } catch { log("never"); } finally { yield* sleep(1); }
    }`,

  "a wait that only a halt reaches": `
    export function* flagged() {
      let halted = true;
      try { yield* until(fetch("/")); halted = false; }
      catch (error) { halted = false; throw error; }
      finally { if (halted) yield* sleep(1); }
    }
    export function* cannotFail() {
      let woken = false;
      try { yield* action((resolve) => resolve(1)); woken = true; }
      finally { if (!woken) yield* sleep(1); }
    }
    export function* joined(task) {
      yield* sleep(1);
      try { yield* task; } finally { yield* task.halt(); }
    }`,

  "a finally with no wait that a halt can cut short": `
    import { User } from "./app.ts";
    const Depth = createContext("depth", 0);
    function* restore() { yield* Depth.set(0); }
    function* closeBoth() { try { yield* sleep(1); } finally { yield* sleep(1); } }
    export function* work(critical) {
      try { yield* sleep(1); } finally {
        yield* Depth.set(1);
        yield* User.set("ada");
        yield* restore();
        yield* critical(() => sleep(1));
        yield* ensure(() => sleep(1));
        yield* createPipe(1).close();
        yield* shield(() => sleep(1));
      }
      yield* ensure(function* () { try { yield* sleep(1); } finally { yield* sleep(1); } });
      yield* ensure(closeBoth);
      yield* ensure(() => scoped(closeBoth));
      yield* shield(closeBoth());
    }`,

  "a resource that is returned through a boundary": `
    const useDb = () => resource(function* (provide) { yield* provide({}); });
    function* useFile() {
      const file = yield* acquire(() => ({}), () => {});
      return { file };
    }
    export function* work(urls) {
      const a = yield* retry(useDb, { attempts: 2 }); //! closed-resource
      const b = yield* timeout(1, () => useFile()); //! closed-resource
      const c = yield* all([sleep(1), useDb()]); //! closed-resource
      const d = yield* race([useFile(), sleep(1)]); //! closed-resource
      const e = yield* call(function* () { return yield* useAbortSignal(); }); //! closed-resource
      const f = yield* map(urls, useDb, { concurrency: 1 }); //! closed-resource
      const g = yield* scoped(() => shield(useDb)); //! closed-resource
      const h = yield* createSemaphore(1).run(useDb); //! closed-resource
      const i = yield* retry(() => timeout(1, useDb), { attempts: 2 }); //! closed-resource
    }
    export const db = await run(useDb); //! closed-resource`,

  "a resource that stays open, or is not used afterwards": `
    const useDb = () => resource<any>(function* (provide) { yield* provide({}); });
    export function* work(assert) {
      const scope = yield* useScope();
      const outer = yield* useDb();
      const kept = yield* retry(() => scope.keep(useDb), { attempts: 2 });
      const same = yield* scoped(function* () { return outer; });
      const rows = yield* scoped(function* () { return (yield* useDb()).rows; });
      const both = yield* all([scope.keep(useDb), scope.spawn(suspend)]);
      const open = yield* shield(useDb);
      const maker = yield* call(() => useDb);
      const pipe = yield* call(() => createPipe(1));
      yield* scoped(useDb);
      yield* spawn(() => scoped(useDb));
      assert.ok(yield* scoped(useDb));
    }
    const task = run(() => scoped(useDb));`,

  "run where spawn belongs": `
    export function* work(button) {
      run(suspend); //! run-in-operation
      yield* until(run(() => sleep(1))); //! run-in-operation
      // @ts-expect-error not an operation
      run(1);
      global.run(suspend);
      (yield* useScope()).run(suspend);
      button.onclick = () => run(suspend);
    }
    run(work);`,
};
