// floating-operation, yield-star and await-operation
export default {
  "an operation that is dropped is found and fixed": `
    const User = createContext<string, "user">("user");
    const log = createEffect<(text: string) => void, "log">("log");
    function* save() { yield* sleep(1); }
    const pause = (ms) => sleep(ms);
    export function* work(ready, maybe) {
      sleep(1); //! floating-operation => yield* sleep(1);
      save(); //! floating-operation => yield* save();
      pause(1); //! floating-operation => yield* pause(1);
      User.set("é😀"); //! floating-operation => yield* User.set("é😀");
      log("a"); //! floating-operation => yield* log("a");
      lift(Date.now)(); //! floating-operation => yield* lift(Date.now)();
      ready && sleep(1); //! floating-operation => ready && (yield* sleep(1));
      ready ? sleep(1) : 0; //! floating-operation => ready ? yield* sleep(1) : 0;
      if (ready) spawn(save); //! floating-operation => if (ready) yield* spawn(save);
      const gate = withResolvers();
      gate.operation; //! floating-operation => yield* gate.operation;
      User?.set("ada"); //! floating-operation
      yield* sleep(1);
    }`,

  "methods of the library's objects": `
    const [scope, destroy] = createScope();
    const { send } = createChannel<number>();
    export function* work() {
      const here = yield* useScope();
      here.spawn(suspend); //! floating-operation => yield* here.spawn(suspend);
      send(1); //! floating-operation => yield* send(1);
      createPipe(1).send(1); //! floating-operation => yield* createPipe(1).send(1);
      createSemaphore(1).run(suspend); //! floating-operation => yield* createSemaphore(1).run(suspend);
      here.run(suspend).halt();
      scope.run(suspend);
      destroy();
      createPipe(1).close();
      createSignal().send(1);
      createQueue().add(1);
      yield* resource(function* (give) {
        give(1); //! floating-operation => yield* give(1);
      });
    }`,

  "outside a generator there is no fix": `
    function* save() { yield* sleep(1); }
    save(); //! floating-operation
    export function* work(items: number[]) {
      yield* sleep(1);
      const later = () => {
        save(); //! floating-operation
      };
      class Early {
        static {
          save(); //! floating-operation
        }
      }
      items.forEach(save); //! floating-operation
      items.forEach((ms) => sleep(ms)); //! floating-operation
      setTimeout(() => save(), 1); //! floating-operation
      items.forEach((item) => console.log(item));
      setTimeout(() => run(save), 1);
    }`,

  "a generator is an operation if it is run or linked to one": `
    import { unknown } from "./missing.ts";
    function* spawned() { yield* unknown; }
    function* member() { yield* unknown; }
    function* called() { yield* unknown; }
    function* caller() { yield* called(); yield* waits(); }
    function* waits() { yield* sleep(1); }
    function* plain() { console.log("no wait"); }
    spawned(); //! floating-operation
    member(); //! floating-operation
    called(); //! floating-operation
    run(function* () {
      yield* spawn(() => spawned());
      yield* all([member()]);
      plain(); //! floating-operation => yield* plain();
    });`,

  "generators of data are left alone": `
    function* numbers() { yield 1; }
    function* more() { yield* numbers(); yield* [2]; }
    async function* rows() { yield sleep(1); }
    function* jobs() { yield sleep(1); yield sleep(2); }
    export function* requests(urls) { for (const url of urls) yield until(fetch(url)); }
    export function* delays(): Iterable<unknown> { yield sleep(1); }
    numbers();
    export function* work() {
      more();
      rows();
      yield* all([...jobs()]);
      yield* map(numbers(), sleep, { concurrency: 1 });
    }
    function* lines(file) { try { yield 1; } finally { yield* numbers(); } }
    function* starts() { yield run(suspend); }
    await numbers();`,

  "an operation that is used, or dropped on purpose, is left alone": `
    function stop(task) { task.halt(); return sleep(1); }
    const ended = (task = run(suspend)) => task;
    function restart() { const task = run(suspend); return scoped(() => task); }
    export function* work(assert, expect) {
      const kept = sleep(1);
      void sleep(1);
      stop(global.run(suspend));
      ended();
      restart();
      assert.throws(() => { sleep(NaN); });
      expect(() => { race([]); }).toThrow();
      // @ts-expect-error not a number
      sleep("1");
      yield* kept;
    }`,

  "yield where yield* belongs": `
    function* helper() { yield* sleep(1); }
    function* plain() { return 1; }
    run(function* () {
      yield sleep(1); //! yield-star => yield* sleep(1);
      yield(helper()); //! yield-star => yield*(helper());
      const one = yield plain(); //! yield-star => const one = yield* plain();
      const task = yield* spawn(helper);
      yield task; //! yield-star => yield* task;
      yield { description: "by hand", enter: () => (exited) => exited({ ok: true }) };
      yield;
    });
    export function* alone() {
      yield sleep(1); //! yield-star => yield* sleep(1);
      const body = yield until(fetch("/")); //! yield-star => const body = yield* until(fetch("/"));
    }`,

  "await of an operation that is not a task": `
    function* helper() { yield* sleep(1); }
    async function load() { return sleep(1); }
    await sleep(1); //! await-operation
    await helper(); //! await-operation
    await Promise.all([run(helper), helper()]); //! await-operation
    const task = run(helper);
    await task;
    await task.halt();
    await global.run(helper);
    await createScope()[1]();
    await load();
    await (Math.random() ? task : sleep(1));`,

  "an operation that a callback assigns is kept": `
    import { beforeEach } from "node:test";
    import { createChannel, createSignal } from "@espalier/core";
    let channel = createChannel<number>();
    const byName: Record<string, unknown> = {};
    beforeEach(() => channel = createChannel<number>());
    setTimeout(() => (channel = createChannel<number>()));
    ["a"].forEach((name) => byName[name] ??= createSignal());
    Object.freeze(channel);`,

  "with types, re-exports of the library": `
    import { critical, inbox, loop, open, useSignal, within } from "./app.ts";
    export function* work() {
      const signal = yield* within(1, useSignal); //? closed-resource
      for (const item of yield* loop(inbox)) console.log(item); //? each-next
      try { yield* open(); } finally { yield* critical(() => open()); }
    }`,

  "with types, operations of other files and methods": `
    import { Account, alias, close, db, ids, inbox, nap, open, outlets, queued, save, start, Store, User } from "./app.ts";
    export function* work(store: Store, maybe?: Store) {
      save(); //? floating-operation => yield* save();
      open(); //? floating-operation => yield* open();
      store.flush(); //? floating-operation => yield* store.flush();
      db.query("a"); //? floating-operation => yield* db.query("a");
      User.set("ada"); //? floating-operation => yield* User.set("ada");
      inbox.send(1); //? floating-operation => yield* inbox.send(1);
      nap(1); //? floating-operation => yield* nap(1);
      maybe?.flush(); //? floating-operation
      yield save(); //? yield-star => yield* save();
      inbox.close();
      outlets[0].send(1);
      close();
      ids();
      queued.pop();
      Object.assign(queued[0], { label: "first" });
      new Account().rename("a");
      alias.run(save);
      yield* sleep(1);
    }
    start();
    await start();
    await save(); //? await-operation`,
};
