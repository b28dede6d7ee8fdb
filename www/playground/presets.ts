import boundary from "./presets/boundary.ts?raw";
import halt from "./presets/halt.ts?raw";
import pipeline from "./presets/pipeline.ts?raw";
import race from "./presets/race.ts?raw";
import retry from "./presets/retry.ts?raw";
import wiring from "./presets/wiring.ts?raw";
import type { Program } from "./program.ts";

export const presets: Program[] = [
  {
    address: "?preset=halt",
    title: "Halt a loop",
    hint:
      "Press Run, then Halt. Tasks close newest first, and each finishes its cleanup before the next begins.",
    source: halt,
  },
  {
    address: "?preset=race",
    title: "Race",
    hint:
      "Three downloads race. The losers are halted, and have hung up before the winner is announced.",
    source: race,
  },
  {
    address: "?preset=boundary",
    title: "Error boundary",
    hint:
      "A background task fails. Its sibling is cleaned up, and an ordinary catch gets the error.",
    source: boundary,
  },
  {
    address: "?preset=wiring",
    title: "Wiring",
    hint:
      "Delete the line Db.from(database), and the compiler names what is missing before anything runs.",
    source: wiring,
  },
  {
    address: "?preset=retry",
    title: "Retry with a timeout",
    hint:
      "Two attempts hang. Each is timed out and closes its socket before the next one starts.",
    source: retry,
  },
  {
    address: "?preset=pipeline",
    title: "Pipeline",
    hint:
      "Six photos are resized three at a time, and uploaded in pairs, in their original order.",
    source: pipeline,
  },
];
