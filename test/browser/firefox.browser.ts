import assert from "node:assert/strict";
import { before, test } from "node:test";
import { run, spawn, timeout, withResolvers } from "@espalier/core";
import { usePage } from "../../examples/serve-page.ts";
import guarantees from "../guarantees.cjs";
import { useFirefox } from "./firefox.ts";

function* visit() {
  const posted = withResolvers();
  const address = yield* usePage({
    html: new URL("pages/blank.html", import.meta.url),
    script: new URL("pages/guarantees.ts", import.meta.url),
    async api(request) {
      if (request.method === "POST") posted.resolve(await request.json());
      return new Response();
    },
  });
  const firefox = yield* useFirefox(address);
  yield* spawn(function* () {
    throw new Error(`Firefox ended: ${JSON.stringify(yield* firefox.exit)}`);
  });
  return yield* posted.operation;
}

let results;
before(async () => {
  results = await run(() => timeout(150_000, visit));
  assert.equal(results.error, undefined);
});

for (const name of Object.keys(guarantees)) {
  test(`in Firefox, in front and behind, ${name}`, () => {
    assert.equal(results.front[name], "kept");
    assert.equal(results.behind[name], "kept");
  });
}

test("in a background tab of Firefox, a busy loop does not wait for throttled timers", () => {
  assert.equal(results.visibility, "hidden");
  // Were each of the loop's 200 turns a timer, as many others would have fired.
  assert.ok(results.timers < 50, `${results.timers} timers fired`);
});
