import { test } from "node:test";
import { scenarios } from "../deno/react/scenarios.tsx";
import { browse } from "./support.ts";

const options = {
  html: new URL("pages/blank.html", import.meta.url),
  script: new URL("pages/react.ts", import.meta.url),
};
const development = browse(options);
const production = browse({ ...options, production: true });

for (const title of Object.keys(scenarios)) {
  const play = (page) =>
    page.evaluate((title) => globalThis.play(title, true), title);
  test(`under StrictMode, ${title}`, () => development(play));
  test(`in production, ${title}`, () => production(play));
}
