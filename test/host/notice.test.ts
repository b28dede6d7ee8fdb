import assert from "node:assert/strict";
import { test } from "node:test";
import { start } from "./subprocess.ts";

const script = new URL("./programs.ts", import.meta.url);
const heading = "Still shutting down after 5 seconds, waiting for:";

// One test, so that the programs spend their five seconds together.
test("after five seconds of shutdown, main says once what holds it up", async () => {
  const healthy = start(script, ["ready"]);
  await healthy.printed("ready");
  const signalled = start(script, ["neverCloses"]);
  await signalled.printed("ready");
  signalled.signal("SIGTERM");
  const crashed = start(script, ["slowAfterCrash"]);
  const returned = start(script, ["slowToClose"]);

  const finish = async (program, signal) => {
    await program.printed(heading, "err");
    program.signal(signal);
    return program.ended;
  };
  const results = await Promise.all([
    finish(signalled, "SIGKILL"),
    finish(crashed, "SIGTERM"),
    finish(returned, "SIGKILL"),
  ]);
  healthy.signal("SIGTERM");
  const [afterSignal, afterCrash, afterReturn] = results.map(({ err }) => err);

  assert.equal(afterSignal, `${heading}\n  main: suspend\n`);
  assert.match(afterCrash, /:\n {2}main: join\(drainer\)\n {2}drainer: action/);
  assert.equal(afterCrash.split(heading).length, 2);
  assert.match(afterReturn, /main: closing\(flusher\)\n {2}flusher: /);
  assert.match(afterReturn, /sleep\(1000000\)\n {2}and 7 more\n$/);
  assert.doesNotMatch(afterReturn, /idler/);
  assert.equal((await healthy.ended).err, "");
});
