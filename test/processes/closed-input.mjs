// Runs the shell script in its argument, writes to it once it has printed, and reports how that fails.
import process from "node:process";
import { run } from "@espalier/core";
import { useProcess } from "@espalier/core/node";
import { failure } from "../support.ts";
import { sh } from "./support.ts";

const { message, cause } = await failure(run(function* () {
  const child = yield* useProcess(...sh(process.argv[2]));
  yield* child.stdout.first();
  yield* child.stdin.write("unheard");
}));
console.log(JSON.stringify({ message, cause: { code: cause?.code } }));
