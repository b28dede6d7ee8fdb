import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout } from "node:timers/promises";
import guarantees from "../../guarantees.cjs";
import { useProject } from "../project.ts";
import { startWorkerd } from "./workerd.ts";

const { folder } = useProject(new URL("fixture", import.meta.url));

const FOREIGN = /^failed: Cannot perform I\/O on behalf of a different request/;

/** Asks until the answer is no longer `unchanged`. */
async function change(ask, route, unchanged) {
  for (;; await setTimeout(5)) {
    const answer = await ask(route);
    if (answer !== unchanged) return answer;
  }
}

for (const flags of [[], ["nodejs_compat"]]) {
  const onWorkerd = (name, body) =>
    test(`on workerd with [${flags}], ${name}`, {
      timeout: 120_000,
    }, async (t) => {
      const { ask, stop } = await startWorkerd(folder, flags);
      t.after(stop);
      await body(ask);
    });

  onWorkerd("the guarantees hold", async (ask) => {
    for (const name of Object.keys(guarantees)) {
      assert.deepEqual([name, await ask("guarantee", name)], [name, "kept"]);
    }
  });

  onWorkerd("a computation runs at module scope", async (ask) => {
    assert.equal(await ask("moduleScope"), "3,5000");
  });

  onWorkerd("unrelated requests stay apart, though some loop", async (ask) => {
    const routes = ["sleeper", "finiteLoop", "sleeper", "endlessLoop"];
    const bodies = Array.from({ length: 80 }, (_, n) => `request ${n}`);
    const answers = await Promise.all(bodies.map(async (body, n) => {
      await setTimeout(2 * n);
      return ask(routes[n % routes.length], body);
    }));
    assert.deepEqual(answers, bodies);
  });

  // The rest keep docs/hosts.md true.

  onWorkerd(
    "requests can share a scope, and a task that has ended",
    async (ask) => {
      const answers = await Promise.all([
        ask("sharedScope", "ada"),
        ask("sharedScope", "grace"),
        ask("finishedTask", "tasks"),
      ]);
      assert.deepEqual(answers, ["hello ada", "hello grace", "3 tasks"]);
    },
  );

  onWorkerd("a task outlives its request only with waitUntil", async (ask) => {
    await ask("outlive", "dropped");
    await ask("outlive", "kept");
    assert.equal(await change(ask, "woke", ""), "kept");
  });

  onWorkerd(
    "a shared queue wakes a task in the wrong request, unless through a promise",
    async (ask) => {
      const take = async (route, waiting) => {
        const taken = ask(route, "own body");
        await change(ask, "waiting", waiting);
        await ask("addToQueue");
        return taken;
      };
      assert.match(await take("takeFromQueue", "0"), FOREIGN);
      assert.equal(await take("takeByPromise", "1"), "own body");
    },
  );

  for (
    const [name, first, second] of [
      ["semaphore", "holdPermit", "awaitPermit"],
      ["running task", "startTask", "joinTask"],
    ]
  ) {
    onWorkerd(
      `a shared ${name} wakes a task in the wrong request`,
      async (ask) => {
        const ended = ask(first);
        await change(ask, "started", "0");
        assert.match(await ask(second, "own body"), FOREIGN);
        await ended;
      },
    );
  }

  onWorkerd(
    "requests that queue at a shared rate limiter fail",
    async (ask) => {
      const answers = await Promise.all(
        Array.from({ length: 6 }, () => ask("limited", "served")),
      );
      assert.ok(answers.includes("served"), String(answers));
      assert.ok(answers.some((answer) => answer !== "served"), String(answers));
    },
  );
}
