import { basename } from "node:path";
import { parseArgs } from "node:util";

/** One command, and how to look after it. */
export interface Service {
  name: string;
  /** A script for the shell, and arguments for it that stay text. */
  command: string;
  args: string[];
  port: number | undefined;
  watch: string[];
}

/** In milliseconds. */
export interface Timing {
  debounce: number;
  grace: number;
  wait: number;
}

export const HELP = `Usage: dev-runner [options] command [[options] command ...]

Starts each command in a shell, in order, and stops them all in reverse order.
With no command, it runs a small demo on loopback.

  dev-runner --name api --port 3000 --watch src "node src/api.js" "npx vite"

Options for the command that follows them:
  -n, --name <name>     its prefix (default: its first word)
  -p, --port <port>     start the next command only when this port is up
  -w, --watch <path>    restart when this file or folder changes; repeatable

Options for all commands:
  --debounce <ms>       quiet time before a restart (default 200)
  --grace <ms>          time from SIGTERM to SIGKILL (default 5000)
  --wait <ms>           longest wait for a port (default 60000)
  -h, --help            show this help

Exit status: 0 all ended well, that of the command that failed, 2 bad
arguments, 129 SIGHUP, 130 Ctrl-C.`;

const OPTIONS = {
  name: { type: "string", short: "n" },
  port: { type: "string", short: "p" },
  watch: { type: "string", short: "w", multiple: true },
  debounce: { type: "string", default: "200" },
  grace: { type: "string", default: "5000" },
  wait: { type: "string", default: "60000" },
  help: { type: "boolean", short: "h", default: false },
} as const;

const PER_COMMAND = ["name", "port", "watch"];

export interface Plan {
  help: boolean;
  services: Service[];
  timing: Timing;
}

/** Throws an error whose message is meant for the user. */
export function parsePlan(args: string[]): Plan {
  const { values, tokens } = parseArgs({
    args,
    options: OPTIONS,
    allowPositionals: true,
    tokens: true,
  });
  const services: Service[] = [];
  let pending: Record<string, string[]> = {};
  for (const token of tokens) {
    if (token.kind === "positional") {
      services.push(toService(token.value, pending));
      pending = {};
    } else if (token.kind === "option" && PER_COMMAND.includes(token.name)) {
      (pending[token.name] ??= []).push(token.value!);
    }
  }
  const [stray] = Object.keys(pending);
  if (stray) throw new Error(`--${stray} must come before its command`);
  return {
    help: values.help,
    services: withDistinctNames(services),
    timing: {
      debounce: whole("debounce", values.debounce, 0, 1e9),
      grace: whole("grace", values.grace, 0, 1e9),
      wait: whole("wait", values.wait, 1, 1e9),
    },
  };
}

function toService(
  command: string,
  options: Record<string, string[]>,
): Service {
  if (command.trim() === "") throw new Error("A command must not be empty");
  const words = command.trim().split(/\s+/);
  const program = words.find((word) => !word.includes("=")) ?? words[0];
  const port = options.port?.at(-1);
  return {
    name: options.name?.at(-1) ?? basename(program),
    command,
    args: [],
    port: port === undefined ? undefined : whole("port", port, 1, 65535),
    watch: options.watch ?? [],
  };
}

/** Numbers the second `npm` as `npm.2`. */
function withDistinctNames(services: Service[]): Service[] {
  const counts = new Map<string, number>();
  return services.map((service) => {
    const count = (counts.get(service.name) ?? 0) + 1;
    counts.set(service.name, count);
    return count > 1
      ? { ...service, name: `${service.name}.${count}` }
      : service;
  });
}

function whole(option: string, text: string, min: number, max: number): number {
  const value = Number(text);
  if (/^\d+$/.test(text) && value >= min && value <= max) return value;
  throw new Error(
    `--${option} must be a whole number from ${min} to ${max}, received "${text}"`,
  );
}
