import { parseArgs } from "node:util";
import { createContext } from "@espalier/core";

export interface Settings {
  workers: number;
  /** Milliseconds for one request, its body included. */
  timeout: number;
  retries: number;
  /** Requests a second. */
  rate: number;
  maxPages: number;
  skipExternal: boolean;
  quiet: boolean;
}

export const Settings = createContext<Settings, "settings">("settings");

export const HELP = `Usage: link-check [options] [url]

Crawls a site and reports its broken links. Without a URL, it serves a small
site of its own on loopback and checks that.

Options:
  --workers <n>        requests in flight at once (default 8)
  --timeout <seconds>  limit for each request (default 10; 1 without a URL)
  --retries <n>        further tries after a passing failure (default 1)
  --rate <n>           most requests a second (default 50)
  --max-pages <n>      most pages to follow links from (default 10000)
  --skip-external      send no request to any other site
  -q, --quiet          show no progress
  -h, --help           show this help

Exit status: 0 no broken links, 1 broken links, 2 bad arguments, 130 Ctrl-C.`;

const OPTIONS = {
  "workers": { type: "string" },
  "timeout": { type: "string" },
  "retries": { type: "string" },
  "rate": { type: "string" },
  "max-pages": { type: "string" },
  "skip-external": { type: "boolean" },
  "quiet": { type: "boolean", short: "q" },
  "help": { type: "boolean", short: "h" },
} as const;

export interface Command {
  help: boolean;
  url: URL | undefined;
  settings: Settings;
}

/** Throws an error whose message is meant for the user. */
export function parseCommand(args: string[]): Command {
  const { values, positionals } = parseArgs({
    // `deno task start -- url` passes the dashes on, and `npm start` does not.
    args: args[0] === "--" ? args.slice(1) : args,
    options: OPTIONS,
    allowPositionals: true,
  });
  if (positionals.length > 1) {
    throw new Error(`Give one URL, received ${positionals.join(" and ")}`);
  }
  const url = positionals.length ? parseUrl(positionals[0]) : undefined;
  const seconds = values.timeout ?? (url ? "10" : "1");
  return {
    help: values.help ?? false,
    url,
    settings: {
      workers: count("workers", values.workers ?? "8", 1, 1000),
      timeout: Math.ceil(amount("timeout", seconds) * 1000),
      retries: count("retries", values.retries ?? "1", 0, 100),
      rate: amount("rate", values.rate ?? "50"),
      maxPages: count("max-pages", values["max-pages"] ?? "10000", 1, 1e9),
      skipExternal: values["skip-external"] ?? false,
      quiet: values.quiet ?? false,
    },
  };
}

export function isHttp(url: URL): boolean {
  return url.protocol === "http:" || url.protocol === "https:";
}

function parseUrl(text: string): URL {
  const url = URL.parse(text);
  if (url && isHttp(url)) return url;
  throw new Error(
    `Expected a whole URL that begins with http:// or https://, received "${text}"`,
  );
}

function count(option: string, text: string, min: number, max: number): number {
  const value = Number(text);
  if (/^\d+$/.test(text) && value >= min && value <= max) return value;
  throw new Error(
    `--${option} must be a whole number from ${min} to ${max}, received "${text}"`,
  );
}

function amount(option: string, text: string): number {
  const value = Number(text);
  if (/^\d*\.?\d+$/.test(text) && value > 0) return value;
  throw new Error(`--${option} must be a number above 0, received "${text}"`);
}
