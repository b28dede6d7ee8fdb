// Checks the guarantees, in front and then behind another tab, and posts the results.
import * as espalier from "@espalier/core";
import guarantees from "../../guarantees.cjs";

const { lift, once, run } = espalier;

async function checkAll() {
  const results = {};
  for (const [name, check] of Object.entries(guarantees)) {
    results[name] = await check(espalier).then(() => "kept", String);
  }
  return results;
}

/** How many timers, set one after another, fire during a loop that is held 200 times. */
async function timersDuringLoop() {
  let timers = 0;
  let timer = setTimeout(function again() {
    timers++;
    timer = setTimeout(again);
  });
  await run(function* () {
    const pass = lift(() => {});
    for (let n = 0; n < 200_000; n++) yield* pass();
  });
  clearTimeout(timer);
  return timers;
}

/** Resolves once the browser has made a timer wait, which shows that the tab is throttled. */
async function throttled() {
  for (let waited = 0; waited < 500;) {
    const start = performance.now();
    await new Promise((resolve) => setTimeout(resolve));
    waited = performance.now() - start;
  }
}

async function report() {
  const front = await checkAll();
  const hidden = run(() => once(document, "visibilitychange"));
  open("about:blank");
  await hidden;
  await throttled();
  const timers = await timersDuringLoop();
  const behind = await checkAll();
  return { front, behind, timers, visibility: document.visibilityState };
}

const results = await report().catch((error) => ({ error: String(error) }));
await fetch("/results", { method: "POST", body: JSON.stringify(results) });
