import assert from "node:assert/strict";
import { test, type TestContext } from "node:test";
import type { Page } from "playwright-core";
import { editor, output, type } from "./editor.ts";
import { press, status, visit } from "./site.ts";

const IMPORTS =
  `import { createScope, ensure, exit, main, run, sleep, spawn, suspend, timeout } from "@espalier/core";\n`;

async function choose(page: Page, title: string): Promise<void> {
  await press(page, title);
  await page.getByText("No type errors").waitFor();
}

async function openPreset(t: TestContext, title: string): Promise<Page> {
  const page = await visit(t, "/playground.html");
  await choose(page, title);
  return page;
}

async function runProgram(page: Page, source: string): Promise<void> {
  await type(page, IMPORTS + source);
  await press(page, "Run");
}

const printed = (page: Page, text: string) =>
  page.getByRole("log").getByText(text).first().waitFor();
const task = (page: Page, name: string, state: string) =>
  page.locator(`.task[data-state=${state}]`, { hasText: name }).waitFor();

/** Each task that has ended, in the order that the tree numbers them. */
async function endings(page: Page): Promise<string[]> {
  const rows = await page.locator(".task").evaluateAll((tasks) =>
    tasks.map((each) =>
      [".bud", ".name", ".state"]
        .map((part) => each.querySelector(part)!.textContent!.trim()).join(" ")
    )
  );
  return rows.sort();
}

test("the presets", async (t) => {
  const page = await visit(t, "/playground.html");

  await t.test("Halt closes the tasks of a loop newest first, one at a time", async () => {
    await choose(page, "Halt a loop");
    await press(page, "Run");
    await task(page, "poller", "waiting");
    await press(page, "Halt");
    await status(page, "Halted");
    assert.deepEqual((await output(page)).slice(-4), [
      "halt()",
      "position saved",
      "heartbeat stopped",
      "disconnected",
    ]);
    assert.deepEqual(await endings(page), [
      "1 poller halted",
      "2 heartbeat halted",
      "3 connection halted",
      "4 app halted",
    ]);
  });

  await t.test("the race ends after its losers have closed", async () => {
    await choose(page, "Race");
    await press(page, "Run");
    await status(page, "Completed");
    assert.equal((await output(page)).at(-1), "Lima won");
    assert.deepEqual(await endings(page), [
      "1 lima completed",
      "2 pune halted",
      "3 oslo halted",
      "4 app completed",
    ]);
  });

  await t.test("the error boundary shows a failed task, and the program goes on", async () => {
    await choose(page, "Error boundary");
    await press(page, "Run");
    await status(page, "Completed");
    await task(page, "Error: not an image", "failed");
    assert.deepEqual(await output(page), [
      "upload rolled back",
      "caught Error: not an image",
      "the app carried on",
    ]);
  });

  await t.test("retry closes each attempt before the next", async () => {
    await choose(page, "Retry with a timeout");
    await press(page, "Run");
    await status(page, "Completed");
    assert.deepEqual(await output(page), [
      ...[1, 2, 3].flatMap((n) => [`attempt ${n}`, `socket ${n} closed`]),
      "200 OK",
    ]);
  });

  await t.test("a pipeline has its types, and runs", async () => {
    await choose(page, "Pipeline");
    await press(page, "Run");
    await status(page, "Completed");
    assert.deepEqual(
      await output(page),
      [1, 3, 5].map((n) => `uploaded ${n}.jpg and ${n + 1}.jpg`),
    );
  });

  await t.test("wiring runs, and deleting a binding shows what is missing", async () => {
    await choose(page, "Wiring");
    await press(page, "Run");
    await status(page, "Completed");
    assert.deepEqual((await output(page)).slice(1), [
      "Hello, Ada",
      "database closed",
    ]);

    await page.locator(".cm-line", { hasText: "Db.from(database)" }).click();
    await page.keyboard.press("ControlOrMeta+Shift+k");
    const problem = page.locator(".problems strong");
    assert.match(await problem.innerText(), /^Line \d+: Missing context: db$/);
    await page.locator(".cm-lintRange-error").first().waitFor();

    await page.reload();
    await problem.waitFor();
    await press(page, "Reset");
    await page.getByText("No type errors").waitFor();
  });
});

test("the editor shows types on hover, and completes names", async (t) => {
  const page = await openPreset(t, "Wiring");
  await page.locator(".cm-line span", { hasText: /^greet$/ }).first().hover();
  assert.match(await page.locator(".type-tip").innerText(), /greet.*"db"/s);
  await editor(page).focus();
  await page.keyboard.press("ControlOrMeta+End");
  await page.keyboard.type("Db.la");
  await page.getByRole("option", { name: "lazy" }).waitFor();
});

test("programs that a user writes", async (t) => {
  const page = await openPreset(t, "Halt a loop");

  await t.test("a loop that never yields can be stopped", async () => {
    await runProgram(
      page,
      `for (let n = 1; n <= 100; n++) console.log(n); while (true) {}`,
    );
    await printed(page, "100");
    await status(page, "Not yielding");
    assert.equal((await output(page)).at(-1), "100");
    await press(page, "Halt");
    await press(page, "Stop");
    await status(page, "Stopped");
  });

  await t.test("a flood of output is cut short, and can be stopped", async () => {
    await runProgram(page, `for (let n = 0;; n++) console.log(n);`);
    await printed(page, "earlier lines are not shown");
    await status(page, "Not yielding");
    await press(page, "Stop");
    await status(page, "Stopped");
    assert((await output(page)).length <= 300);
  });

  await t.test("a slow page draws once a frame, and loses no line", async () => {
    await runProgram(
      page,
      `let n = 0; setInterval(() => console.log(++n), 40);`,
    );
    await printed(page, "1");
    const { draws, frames } = await page.getByRole("log").evaluate(
      async (log) => {
        let draws = 0, frames = 0;
        const observer = new MutationObserver(() => draws++);
        observer.observe(log, { childList: true });
        for (; draws < 5; frames++) {
          await new Promise(requestAnimationFrame);
          // Several reports arrive during a frame as slow as this.
          const end = performance.now() + 300;
          while (performance.now() < end);
        }
        observer.disconnect();
        return { draws, frames };
      },
    );
    await press(page, "Stop");
    await status(page, "Stopped");
    assert(draws <= frames, `${draws} draws in ${frames} frames`);
    const lines = (await output(page)).map(Number);
    const last = lines.at(-1)!;
    const kept = Math.min(last, 300);
    assert.deepEqual(
      lines,
      Array.from({ length: kept }, (_, n) => last - kept + n + 1),
    );
  });

  await t.test("a flood of tasks is counted, and can be halted", async () => {
    await runProgram(
      page,
      `run(function* () { for (let n = 0; n < 5000; n++) yield* spawn(suspend); yield* suspend(); });`,
    );
    await page.getByText("and 4901 more tasks").waitFor();
    assert.equal(await page.locator(".task").count(), 100);
    await press(page, "Halt");
    await status(page, "Halted");
  });

  await t.test("cleanup that hangs shows as closing until Stop", async () => {
    await runProgram(
      page,
      `run(function* stuck() { yield* ensure(suspend); });`,
    );
    await task(page, "stuck", "closing");
    await press(page, "Stop");
    await status(page, "Stopped");
  });

  await t.test("Halt reaches main and scopes", async () => {
    await runProgram(
      page,
      `const hold = (name: string) => function* () { try { yield* suspend(); } finally { console.log(name); } };
       createScope().run(hold("scope")); console.log("ready"); await main(hold("main"));`,
    );
    await printed(page, "ready");
    await press(page, "Halt");
    await status(page, "Halted");
    assert.deepEqual((await output(page)).slice(-2), ["main", "scope"]);
  });

  await t.test("output and task names stay text", async () => {
    const markup = "<img src=x><b>{{ 1 }}</b>";
    await runProgram(
      page,
      `console.log("${markup}"); await run({ *"${markup}"() { throw "${markup}"; } }["${markup}"]);`,
    );
    await status(page, "Failed");
    assert.deepEqual(await output(page), [markup, `Uncaught ${markup}`]);
    assert.equal(await page.locator(".task .name").textContent(), markup);
    assert.equal(await page.locator(".execution :is(img, b)").count(), 0);
  });

  await t.test("timers are waited for, and values are printed", async () => {
    await runProgram(
      page,
      `setTimeout(() => console.log({ a: [1n, "b"] }, new Map([[1, null]])), 500);`,
    );
    await status(page, "Completed");
    assert.deepEqual(await output(page), [
      `{ a: [1n, "b"] } Map { 1 => null }`,
    ]);
  });

  // Types and blank lines vanish from the compiled program, so its lines are not the source's.
  const padding = "interface Gone {\n  a: 1;\n}\n\n";
  for (
    const [fault, source] of [
      ["a throw at the top level", `\nthrow new Error("x");`],
      ["a throw in a task", `run(function* () {\nJSON.parse("{"); });`],
      ["a throw in a timer", `setTimeout(() => {\nthrow new Error("x"); });`],
      ["a bad argument", `run(function* () {\nyield* sleep(NaN); });`],
      ["a timeout", `run(function* () {\nyield* timeout(1, suspend); });`],
      [
        "a failed assertion",
        `import assert from "node:assert/strict";\nassert.deepEqual([1], ["1"]);`,
      ],
      ["a failed main", `await main(function* () {\nthrow new Error("x"); });`],
    ]
  ) {
    await t.test(`${fault} fails the run, and names its line`, async () => {
      await runProgram(page, padding + source);
      await status(page, "Failed");
      assert.deepEqual(await page.locator(".origin").allInnerTexts(), [
        "line 7",
      ]);
      assert.doesNotMatch((await output(page)).join(), /\.js:\d/);
      await press(page, "line 7");
      const line = page.locator(".cm-activeLine");
      assert.equal(await line.textContent(), source.split("\n")[1]);
    });
  }

  for (
    const [ending, body, outcome] of [
      ["logs an error and returns", `console.error("x");`, "Completed"],
      ["exits with 0", `yield* exit(0);`, "Completed"],
      ["exits with 2", `yield* exit(2);`, "Failed"],
      ["fails in cleanup", `yield* ensure(() => { throw 7; });`, "Failed"],
      [
        "catches the failure of another root task",
        `run(function* () { throw 7; }).catch(() => {});`,
        "Completed",
      ],
    ]
  ) {
    await t.test(`a main that ${ending} shows as ${outcome}`, async () => {
      await runProgram(page, `main(function* () { ${body} });`);
      const shown = page.getByRole("status")
        .filter({ hasText: /Completed|Failed/ });
      assert.equal(await shown.innerText(), outcome);
    });
  }

  for (
    const [fault, source, message] of [
      ["bad syntax", "const = ;", /^SyntaxError: line 2/],
      ["an unknown import", `import "left-pad";`, /Cannot import "left-pad"/],
      [
        "a failure nobody awaits",
        "run(function* () { throw 7; });",
        /Uncaught 7/,
      ],
    ] as const
  ) {
    await t.test(`${fault} is reported`, async () => {
      await runProgram(page, source);
      await status(page, "Failed");
      assert.match((await output(page)).join(), message);
    });
  }
});

test("the keyboard can enter the editor, run, leave it and halt", async (t) => {
  const page = await openPreset(t, "Halt a loop");
  const tabTo = async (selector: string): Promise<void> => {
    for (let presses = 0; presses < 10; presses++) {
      await page.keyboard.press("Tab");
      if (await page.locator(`${selector}:focus`).count()) return;
    }
    assert.fail(`Tab never reached ${selector}`);
  };
  await tabTo(".cm-content");
  await page.keyboard.press("ControlOrMeta+Enter");
  await status(page, "Running");
  await tabTo(".halt");
  await page.keyboard.press("Enter");
  await status(page, "Halted");
});
