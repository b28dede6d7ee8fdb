import { call, ensure, run, sleep, spawn, suspend } from "@espalier/core";

function* upload() {
  yield* ensure(function* () {
    yield* sleep(1000);
    console.log("upload rolled back");
  });
  yield* suspend();
}

function* thumbnail() {
  yield* sleep(1500);
  throw new Error("not an image");
}

await run(function* app() {
  yield* spawn(function* metrics() {
    yield* suspend(); // Outside the boundary, so it lives on.
  });

  try {
    yield* call(function* () {
      yield* spawn(upload);
      yield* spawn(thumbnail);
      yield* suspend();
    });
  } catch (error) {
    console.log(`caught ${error}`);
  }

  yield* sleep(1500);
  console.log("the app carried on");
});
