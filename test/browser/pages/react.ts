import { play } from "../../deno/react/stage.tsx";
import { scenarios } from "../../deno/react/scenarios.tsx";

Object.assign(globalThis, {
  play: (title, strict) => play(scenarios[title], strict),
});
