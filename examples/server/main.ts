import { main, provide, suspend, until } from "@espalier/core";
import { Log } from "./log.ts";
import { readOptions } from "./options.ts";
import type { Handler } from "./request.ts";
import { routes } from "./routes.ts";
import { useServer } from "./server.ts";
import { Store, useStore } from "./store.ts";

const HOUR = 3_600_000;

await main(function* (args) {
  const options = yield* readOptions(args, {
    port: { default: 8000, min: 0, max: 65_535 },
    deadline: { default: 5000, min: 1, max: HOUR },
    drain: { default: 3000, min: 0, max: HOUR },
    upstream: { default: 0, min: 0, max: 65_535 },
    trace: { default: 0, min: 0, max: 1 },
  });
  // Loaded only when asked for, so that the plain service needs no package.
  let handler: Handler = routes;
  if (options.upstream) {
    const { relay } = yield* until(import("./relay.ts"));
    handler = relay(options.upstream);
  }
  if (options.trace) {
    const { traced, useTracing } = yield* until(import("./tracing.ts"));
    yield* useTracing();
    handler = traced(handler);
  }
  yield* provide(function* () {
    const origin = yield* useServer(handler, options);
    (yield* Log.expect()).info(`Listening on ${origin}`);
    yield* suspend();
  }, Store.from(useStore));
});
