import { ensure, resource, run, sleep, spawn } from "@espalier/core";

function useConnection() {
  return resource<string>(function* connection(provide) {
    console.log("connected");
    yield* ensure(function* () {
      yield* sleep(800); // Cleanup in ensure may wait.
      console.log("disconnected");
    });
    yield* provide("feed");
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
    yield* ensure(function* () {
      yield* sleep(800);
      console.log("position saved");
    });
    for (let page = 1;; page++) {
      console.log(`read page ${page} of the ${feed}`);
      yield* sleep(1000);
    }
  });
  yield* sleep(Infinity);
});
