import {
  backoff,
  ensure,
  retry,
  run,
  sleep,
  spawn,
  timeout,
} from "@espalier/core";

let attempts = 0;

function* request() {
  const attempt = ++attempts;
  console.log(`attempt ${attempt}`);
  yield* ensure(function* () {
    yield* sleep(400);
    console.log(`socket ${attempt} closed`);
  });
  yield* sleep(attempt < 3 ? 60_000 : 600); // The first two hang.
  return "200 OK";
}

function* fetchReport() {
  // A task of its own, so that each attempt shows in the tree.
  return yield* (yield* spawn(request));
}

await run(function* app() {
  const response = yield* retry(() => timeout(1500, fetchReport), {
    attempts: 4,
    backoff: backoff.exponential(400),
  });
  console.log(response);
});
