import assert from "node:assert/strict";
import { test } from "node:test";
import { browse } from "./support.ts";

const visit = browse({
  html: new URL("pages/blank.html", import.meta.url),
  script: new URL("pages/core.ts", import.meta.url),
});

test("in a browser, a race halts its loser and waits for the cleanup", () =>
  visit(async (page) => {
    const trace = await page.evaluate(async () => {
      const { call, createContext, provide, race, run, sleep, suspend } =
        globalThis.espalier;
      const Name = createContext("name");
      const trace = [];
      function* inner() {
        try {
          yield* suspend();
        } finally {
          yield* sleep(1);
          trace.push(`closed for ${yield* Name.expect()}`);
        }
      }
      function* loser() {
        yield* inner();
        trace.push("ran on after the halt");
      }
      await run(() =>
        provide(() => race([call(loser), sleep(1)]), Name.of("ada"))
      );
      return [...trace, "returned"];
    });
    assert.deepEqual(trace, ["closed for ada", "returned"]);
  }));

test("in a browser, a timeout stops a task that never really waits", () =>
  visit(async (page) => {
    const name = await page.evaluate(() => {
      const { lift, run, timeout } = globalThis.espalier;
      const pass = lift(() => {});
      return run(() =>
        timeout(20, function* () {
          for (;;) yield* pass();
        })
      ).catch((error) => error.name);
    });
    assert.equal(name, "TimeoutError");
  }));

test("in a browser, main hears events, and resolves after teardown", () =>
  visit(async (page) => {
    await page.evaluate(() => {
      const { ensure, exit, main, once } = globalThis.espalier;
      const trace = [];
      globalThis.ended = main(function* (args) {
        yield* ensure(() => void trace.push("closed"));
        trace.push(args, (yield* once(document, "keydown")).key);
        yield* exit(0);
        trace.push("ran on after the exit");
      }).then(() => trace);
    });
    await page.keyboard.press("x");
    assert.deepEqual(
      await page.evaluate(() => globalThis.ended),
      [[], "x", "closed"],
    );
  }));

test("in a browser, leaving the page halts main", () =>
  visit(async (page) => {
    await page.evaluate(() => {
      const { ensure, main, suspend } = globalThis.espalier;
      main(function* () {
        yield* ensure(() => sessionStorage.setItem("state", "closed"));
        yield* suspend();
      });
    });
    const state = () => page.evaluate(() => sessionStorage.getItem("state"));
    assert.equal(await state(), null);
    await page.reload();
    assert.equal(await state(), "closed");
  }));

test("in a browser, a failure of main goes to the console", () =>
  visit(async (page) => {
    const printed = page.waitForEvent("console");
    await page.evaluate(() =>
      globalThis.espalier.main(function* () {
        throw new Error("out of paper");
      })
    );
    assert.equal((await printed).type(), "error");
    assert.match((await printed).text(), /out of paper/);
  }));
