import { existsSync } from "node:fs";
import { exit, main, type Operation } from "@espalier/core";
import { demo } from "./demo.ts";
import { HELP, parsePlan, type Plan } from "./options.ts";
import { startAll } from "./service.ts";

await main(function* (args) {
  const { help, services, timing } = yield* readPlan(args);
  if (help) yield* exit(0, HELP);
  if (services.length === 0) return yield* demo(timing);

  const missing = services.flatMap(({ watch }) => watch)
    .find((path) => !existsSync(path));
  if (missing !== undefined) {
    yield* exit(
      2,
      `Cannot watch "${missing}": there is no such file or folder`,
    );
  }
  for (const task of yield* startAll(services, timing)) yield* task;
});

function* readPlan(args: string[]): Operation<Plan> {
  try {
    return parsePlan(args);
  } catch (error) {
    // The first sentence names the mistake. What `parseArgs` adds is beside the point here.
    const [mistake] = (error as Error).message.split(/\.\s/);
    return yield* exit(2, `${mistake}\nFor usage, add --help.`);
  }
}
