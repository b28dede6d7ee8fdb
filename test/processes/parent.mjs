// A program with a child and a grandchild, which ends in the way that it is told.
import process from "node:process";
import { ensure, main, run, suspend } from "@espalier/core";
import { exec, useProcess } from "@espalier/core/node";

const [ending, script] = process.argv.slice(2);

function* body() {
  // A group that has come and gone must not confuse the watchdog.
  const brief = yield* useProcess("cat");
  const child = yield* useProcess("sh", ["-c", script], { grace: Infinity });
  yield* exec("true");
  brief.kill();
  yield* brief.exit;
  yield* child.stdout.first();
  yield* ensure(() => console.log("closing"));
  console.log("ready");
  if (ending === "exit") process.exit(3);
  if (ending !== "return") yield* suspend();
}

await (ending === "main" ? main(body) : run(body));
