import process from "node:process";
import { main } from "@espalier/core";
import { from, fromIterable } from "@espalier/core/stream";

function* lines() {
  for (;;) yield "more\n";
}

await main(function* () {
  yield* from(["first\n"]).pipeTo(process.stdout);
  yield* fromIterable(lines()).pipeTo(process.stdout);
});
