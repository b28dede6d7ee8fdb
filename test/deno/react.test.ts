import "./react/dom.ts";
import { scenarios } from "./react/scenarios.tsx";
import { play } from "./react/stage.tsx";

// Not node:test, which fails a test for the unhandled rejections that some expect.
for (const [name, scenario] of Object.entries(scenarios)) {
  Deno.test({
    name,
    sanitizeOps: false,
    sanitizeResources: false,
    async fn() {
      await play(scenario, false);
      await play(scenario, true);
    },
  });
}
