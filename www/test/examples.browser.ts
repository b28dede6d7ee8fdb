import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import type { Page } from "playwright-core";
import { findExamples } from "../generate/examples.ts";
import { readGuides } from "../generate/guides.ts";
import { GENERATED, read } from "../generate/project.ts";
import { transpile } from "../playground/checker/transpile.ts";
import type { Program } from "../playground/program.ts";
import type { Compiled, Report } from "../playground/runner/protocol.ts";
import { editor } from "./editor.ts";
import { DIST, press, select, status, visit } from "./site.ts";

const runner = readdirSync(join(DIST, "assets"))
  .find((file) => file.startsWith("worker-"));

/** Runs a program in the playground's worker. Through the page, the examples could only run one at a time. */
function run(
  page: Page,
  program: Compiled,
): Promise<{ outcome: string; output: string }> {
  return page.evaluate(([url, program]) =>
    new Promise((resolve, reject) => {
      const worker = new Worker(url, { type: "module" });
      let output = "";
      worker.onerror = reject;
      worker.onmessage = (
        { data: { lines, outcome } }: MessageEvent<Report>,
      ) => {
        for (const { text } of lines) output += `${text}\n`;
        if (!outcome) return;
        worker.terminate();
        resolve({ outcome, output });
      };
      worker.postMessage({ type: "run", program });
    }), [`/assets/${runner}`, program] as const);
}

test("every example that the manual offers runs to its end in the playground", {
  concurrency: 4,
}, async (t) => {
  const page = await visit(t, "/404.html");
  const programs: Program[] = JSON.parse(read(GENERATED, "examples.json"));
  const offered: string[] = [];
  for (const { name } of readGuides()) {
    const links = await select(page, `/docs/${name}.html`, ".try a");
    offered.push(...links.map(({ href }) => decodeURI(href)));
  }
  assert.deepEqual(
    offered,
    programs.map(({ address }) => `/playground.html${address}`),
  );
  assert(offered.length >= 40, `only ${offered.length} examples are offered`);

  await Promise.all(
    programs.map(({ address, source }) =>
      t.test(address, { timeout: 60_000 }, async () => {
        const { outcome, output } = await run(page, transpile(source));
        assert.equal(outcome, "completed", output);
      })
    ),
  );
});

test("an example is offered only if it needs nothing that the playground lacks", () => {
  const offered = [
    `console.log(1);`,
    `import { from } from "@espalier/core/stream"; from([1]);`,
    `import assert from "node:assert/strict"; assert.equal(1, 1);`,
    `const one = await 1;`,
  ];
  const withheld = [
    `import "node:fs"; console.log(1);`,
    `import { exec } from "@espalier/core/node"; exec("ls");`,
    `console.log(process.argv);`,
    `document.title = "a";`,
    `declare const db: { close(): void }; db.close();`,
    `async function unused() { await 1; }`,
  ];
  const blocks = [
    ...[...offered, ...withheld].map((code) => ({ info: "ts", code })),
    { info: "ts ignore", code: "console.log(2);" },
    { info: "ts no-playground", code: "console.log(3);" },
  ];
  const section = { title: "A", anchor: "a", prose: "", blocks };
  const examples = findExamples(
    [{ name: "a", title: "A", sections: [section] }],
    new Map(JSON.parse(read(GENERATED, "declarations.json"))),
  );
  assert.deepEqual(examples.map(({ code }) => code), offered);
});

test("an example opens from the manual, runs, and leads back", async (t) => {
  const page = await visit(t, "/docs/pipelines.html");
  await page.getByRole("link", { name: "Open in the playground" }).first()
    .click();
  await page.getByText("No type errors").waitFor();
  assert.match(await editor(page).innerText(), /@espalier\/core\/stream/);
  await press(page, "Run");
  await status(page, "Completed");
  await page.locator(".hint a").click();
  await page.waitForURL("**/docs/pipelines.html#*");
});
