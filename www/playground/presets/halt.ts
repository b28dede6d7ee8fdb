import { ensure, resource, run, sleep, spawn } from "@espalier/core";

function useConnection() {
  return resource<string>(function* connection(provide) {
    try {
      console.log("connected");
      yield* provide("feed");
    } finally {
      yield* sleep(800); // Cleanup may wait.
      console.log("disconnected");
    }
  });
}

function* heartbeat() {
  yield* ensure(function* () {
    yield* sleep(800);
    console.log("heartbeat stopped");
  });
  while (true) yield* sleep(500);
}

await run(function* app() {
  const feed = yield* useConnection();
  yield* spawn(heartbeat);
  yield* spawn(function* poller() {
    try {
      for (let page = 1;; page++) {
        console.log(`read page ${page} of the ${feed}`);
        yield* sleep(1000);
      }
    } finally {
      yield* sleep(800);
      console.log("position saved");
    }
  });
  yield* sleep(Infinity);
});
