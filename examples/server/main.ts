import { main, provide, suspend } from "@espalier/core";
import { Log } from "./log.ts";
import { readOptions } from "./options.ts";
import { routes } from "./routes.ts";
import { useServer } from "./server.ts";
import { Store, useStore } from "./store.ts";

const HOUR = 3_600_000;

await main(function* (args) {
  const options = yield* readOptions(args, {
    port: { default: 8000, min: 0, max: 65_535 },
    deadline: { default: 5000, min: 1, max: HOUR },
    drain: { default: 3000, min: 0, max: HOUR },
  });
  yield* provide(function* () {
    const origin = yield* useServer(routes, options);
    (yield* Log.expect()).info(`Listening on ${origin}`);
    yield* suspend();
  }, Store.from(useStore));
});
