import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { exists, isInside, realPathOf } from "./folder.ts";
import type { Endpoint } from "./openai-model.ts";
import { Problem } from "./problem.ts";

export const HELP = `Usage: agent [options] [task]

Works on a task with file tools, and keeps a log from which it can carry on.
With no options, a scripted model works in a temporary folder.

Options:
  --folder <path>    the one folder that its tools may touch
  --log <path>       the log, which must be outside that folder
  --endpoint <url>   an OpenAI-compatible API, such as http://localhost:8080/v1
  --model <name>     the model to ask there, with the key in AGENT_API_KEY if any
  --max-steps <n>    most replies for one task (default 25)
  -h, --help         show this help`;

export interface Options {
  help: boolean;
  task: string | undefined;
  place: { folder: string; log: string } | undefined;
  endpoint: Endpoint | undefined;
  maxSteps: number;
}

/** Throws an error whose message is meant for the user. */
export function parseOptions(args: string[]): Options {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      "folder": { type: "string" },
      "log": { type: "string" },
      "endpoint": { type: "string" },
      "model": { type: "string" },
      "max-steps": { type: "string", default: "25" },
      "help": { type: "boolean", short: "h", default: false },
    },
  });
  const steps = values["max-steps"];
  if (!/^[1-9]\d*$/.test(steps)) {
    throw new Problem(
      `--max-steps must be a whole number, 1 or more, received "${steps}"`,
    );
  }
  return {
    help: values.help,
    task: positionals.join(" ") || undefined,
    place: parsePlace(values.folder, values.log),
    endpoint: parseEndpoint(values.endpoint, values.model),
    maxSteps: Number(steps),
  };
}

function parsePlace(folder?: string, log?: string): Options["place"] {
  if (folder === undefined && log === undefined) return;
  if (!folder || !log) throw new Problem("Give both --folder and --log");
  const real = realPathOf(resolve(folder));
  if (!exists(real) || !Deno.statSync(real).isDirectory) {
    throw new Problem(`--folder must be a folder, received "${folder}"`);
  }
  if (isInside(real, realPathOf(resolve(log)))) {
    throw new Problem(
      `--log must be outside the folder, where no tool can change it, received "${log}"`,
    );
  }
  return { folder: real, log };
}

function parseEndpoint(url?: string, model?: string): Endpoint | undefined {
  if (url === undefined && model === undefined) return;
  if (!url || !model) throw new Problem("Give both --endpoint and --model");
  const base = URL.parse(url);
  if (!base || !/^https?:$/.test(base.protocol)) {
    throw new Problem(
      `--endpoint must begin with http:// or https://, received "${url}"`,
    );
  }
  return { base, model, key: Deno.env.get("AGENT_API_KEY") };
}
