// named-context, unrun-test, and how names are followed
export default {
  "a context or an effect whose type lacks its name": `
    const Url = createContext<string>("url"); //! named-context => const Url = createContext<string, "url">("url");
    const Id = createContext<(string | number)>('id'); //! named-context => const Id = createContext<(string | number), 'id'>('id');
    const log = createEffect<(text: string) => void>("log"); //! named-context => const log = createEffect<(text: string) => void, "log">("log");
    const Wide: typeof Url = createContext<string>("wide"); //! named-context
    const Named = createContext<string, "named">("named");
    const Theme = createContext<string>("theme", "light");
    const Inferred = createContext("inferred");
    const make = (name: string) => createContext<string>(name);
    global.get(createContext<string>("url"));`,

  "a generator given to a runner's own functions": `
    import test, { beforeEach, it } from "node:test";
    import * as vitest from "vitest";
    import { it as should } from "jsr:@std/testing@^1/bdd";
    import { unknown } from "./missing.ts";
    function* body() { yield* sleep(1); }
    test("a", function* () { yield* unknown(); }); //! unrun-test
    it.only("a", { timeout: 1 }, body); //! unrun-test
    it("a", () => body()); //! unrun-test
    beforeEach(body); //! unrun-test
    should("a", body); //! unrun-test
    vitest.test.each([1])("a", body); //! unrun-test
    Deno.test("a", body); //! unrun-test
    Deno.test({ name: "a", *fn() {} }); //! unrun-test
    test("a", async (t) => {
      await t.test("b", body); //! unrun-test
    });
    test("a", () => run(body));
    test("a", async () => { await run(body); });
    it.skip("a", body);`,

  "a runner's globals": `
    import { unknown } from "./missing.ts";
    it("a", function* () { yield* sleep(1); }); //! unrun-test
    it("driven by co", function* () { yield Promise.resolve(1); });
    it("driven by co", function* () { yield* unknown(); });
    function wrapped(test) { test("a", function* () { yield* sleep(1); }); }`,

  "bdd runs its bodies": `
    import * as runner from "node:test";
    import { bdd } from "@espalier/core/testing";
    import { sleep } from "@espalier/core";
    const { beforeEach } = bdd(runner);
    const { it } = beforeEach(function* () {});
    it("a", function* () {
      yield sleep(1); //! yield-star => yield* sleep(1);
    });`,

  "aliases, namespaces and annotations are followed": `
    import { sleep as nap, type Channel, type Operation as Op, type Task } from "@espalier/core";
    import * as core from "npm:@espalier/core@^0.1";
    import { sleep as viaJsr } from "jsr:@espalier/core@0.1.0/compat";
    const { sleep: rest } = core, doze = rest;
    const late = await import("@espalier/core");
    export function* work(news: Channel<1, void>, step: () => core.Operation<void>, task: () => Task<1>): Op<void> {
      nap(1); //! floating-operation => yield* nap(1);
      core["sleep"](1); //! floating-operation => yield* core["sleep"](1);
      doze(1); //! floating-operation => yield* doze(1);
      viaJsr(1); //! floating-operation => yield* viaJsr(1);
      late.sleep(1); //! floating-operation => yield* late.sleep(1);
      news.send(1); //! floating-operation => yield* news.send(1);
      step(); //! floating-operation => yield* step();
      task();
    }`,

  "JavaScript with require": `
    const { run, sleep } = require("@espalier/core");
    run(function* () {
      sleep(1); //! floating-operation => yield* sleep(1);
      yield sleep(1); //! yield-star => yield* sleep(1);
    });`,

  "JavaScript that shadows the library's names": `
    export function* work({ sleep }, [spawn = () => {}], ...each) {
      sleep(1);
      spawn();
      for (const _ of yield* each(1)) {}
      { const run = () => {}; run(); }
      try {} catch (all) { all(); }
      for (const race of []) race();
      switch (1) { case 1: function timeout() {} timeout(); }
      retry();
      if (each) { var retry = () => {}; }
      (function suspend() { suspend(); })();
      class call { static of() { call(); } }
      let wait = until;
      wait = () => {};
      wait();
      let held = until;
      ({ held } = globalThis);
      held();
      race([]); //! floating-operation => yield* race([]);
      yield* ensure(() => {});
    }`,

  "JavaScript that takes the same names from elsewhere": `
    import {} from "@espalier/core";
    import { sleep, run, createContext } from "effection";
    import { spawn } from "@espalier/core-extras";
    import { test } from "./runner.js";
    export function* work() {
      sleep(1);
      spawn("ls");
      run(work);
      try {} finally { yield* sleep(1); }
    }
    await sleep(1);
    test("a", work);`,

  "JavaScript that refers to itself": `
    const a = b, b = a, f = () => g(), g = () => f();
    function* loop() { return yield* loop(); }
    export function* work() {
      a(); f();
      const value = yield* scoped(loop);
      for (const _ of yield* each(a)) { yield* loop(); yield* each.next(); }
      try { yield* f(); } finally { yield* loop(); }
    }`,
};
