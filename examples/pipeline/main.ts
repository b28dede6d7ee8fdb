import { parseArgs } from "node:util";
import {
  createRateLimiter,
  exit,
  main,
  provide,
  recover,
} from "@espalier/core";
import { enrichFile } from "./job.ts";
import { Problem } from "./problem.ts";
import { Profiles } from "./profiles.ts";
import { makeSample } from "./sample.ts";
import { useService } from "./service.ts";

const USAGE =
  "Usage: main.ts [--rate requests-a-second] [--encoding name] [input [output]]";

function readOptions(args: string[]) {
  try {
    const { values, positionals } = parseArgs({
      args,
      allowPositionals: true,
      options: {
        rate: { type: "string", default: "2000" },
        encoding: { type: "string" },
      },
    });
    if (positionals.length > 2) throw new Error("There are too many files");
    if (!/^[1-9]\d*$/.test(values.rate)) {
      throw new Error(`--rate must be 1 or more, received "${values.rate}"`);
    }
    // Throws for a name that it does not know.
    new TextDecoder(values.encoding);
    const [input, output] = positionals as (string | undefined)[];
    return { input, output, rate: +values.rate, encoding: values.encoding };
  } catch (error) {
    throw new Problem(`${(error as Error).message}\n${USAGE}`);
  }
}

function* program(args: string[]) {
  const { rate, encoding, ...files } = readOptions(args);
  const input = files.input ?? (yield* makeSample(10_000));
  const output = files.output ??
    `${input.replace(/\.(ndjson|jsonl)$/, "")}.enriched.ndjson`;
  const url = yield* useService();
  const limiter = createRateLimiter({ limit: rate, per: 1000 });
  yield* provide(
    () => enrichFile(input, output, encoding),
    Profiles.of({ url, limiter }),
  );
}

await main((args) =>
  recover(() => program(args), Problem, ({ message }) => exit(1, message))
);
