import { join } from "node:path";
import { exit, main, type Operation, provide } from "@espalier/core";
import { converse } from "./agent.ts";
import {
  readBeforeEdit,
  showCalls,
  stepLimit,
  truncateOutput,
} from "./extensions.ts";
import { fileTools } from "./file-tools.ts";
import { Folder, useTemporaryFolder } from "./folder.ts";
import { Log, useLog } from "./log.ts";
import { openAiModel } from "./openai-model.ts";
import { HELP, type Options, parseOptions } from "./options.ts";
import { messageOf, Problem } from "./problem.ts";
import { replay } from "./replay.ts";
import { scriptedModel } from "./scripted-model.ts";
import { printable } from "./terminal.ts";

await main(function* (args) {
  const { help, task, place, endpoint, maxSteps } = yield* readOptions(args);
  if (help) yield* exit(0, HELP);
  if (!endpoint) {
    console.error("No --endpoint: replies come from a script, not a model");
  }
  const { folder, log } = place ?? (yield* useTemporaryPlace());
  const isDemo = !place && !endpoint;
  try {
    // A later handler is nearer to the loop, so a call passes these from the bottom up.
    const answer = yield* provide(
      () => converse(task ?? (isDemo ? "Start a plan" : undefined)),
      Folder.of(folder),
      Log.from(useLog(log)),
      endpoint ? openAiModel(endpoint) : scriptedModel,
      stepLimit(maxSteps),
      fileTools,
      readBeforeEdit,
      truncateOutput(20_000),
      showCalls,
      replay,
    );
    console.log(printable(answer.trimEnd()));
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    yield* exit(1, printable(error.message));
  }
});

function* readOptions(args: string[]): Operation<Options> {
  try {
    return parseOptions(args);
  } catch (error) {
    const [mistake] = messageOf(error).split(/\.\s/);
    return yield* exit(2, `${printable(mistake)}\nFor usage, add --help.`);
  }
}

function* useTemporaryPlace(): Operation<{ folder: string; log: string }> {
  return {
    folder: Deno.realPathSync(yield* useTemporaryFolder()),
    log: join(yield* useTemporaryFolder(), "log.jsonl"),
  };
}
