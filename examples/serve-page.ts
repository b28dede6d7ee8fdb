/**
 * Bundles a page and serves it on loopback, for the examples that run in a browser.
 *
 * @module
 */
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import {
  acquire,
  exit,
  main,
  type Operation,
  suspend,
  until,
} from "@espalier/core";
import { exec } from "@espalier/core/node";

export interface PageOptions {
  /** The document. It loads the bundle from `/page.js`. */
  html: URL;
  /** The module to bundle. */
  script: URL;
  /** Whether to bundle React's production build. The other has StrictMode's checks. */
  production?: boolean;
  /** Answers every other path. */
  api?: (request: Request) => Response | Promise<Response>;
}

/** Serves a page for as long as the caller's scope lasts, and gives its address. */
export function* usePage(options: PageOptions, port = 0): Operation<string> {
  const { html, script, production = false, api = notFound } = options;
  const files = new Map([
    ["/", ["text/html", yield* until(Deno.readTextFile(html))]],
    ["/page.js", ["text/javascript", yield* bundle(script, production)]],
  ]);
  const respond = (request: Request): Response | Promise<Response> => {
    const file = files.get(new URL(request.url).pathname);
    if (!file) return api(request);
    const [type, text] = file;
    const headers = { "content-type": `${type}; charset=utf-8` };
    return new Response(text, { headers });
  };
  const server = yield* acquire(
    () => Deno.serve({ hostname: "127.0.0.1", port, onListen() {} }, respond),
    (server) => server.shutdown(),
  );
  return `http://127.0.0.1:${server.addr.port}/`;
}

/** A whole program that serves a page until Ctrl-C. It takes `--port`. */
export function servePage(options: PageOptions): Promise<void> {
  return main(function* (args) {
    const port = yield* portIn(args);
    try {
      console.log(`Open ${yield* usePage(options, port)}`);
    } catch (error) {
      if (!(error instanceof Deno.errors.AddrInUse)) throw error;
      yield* exit(1, `Port ${port} is in use: choose another with --port`);
    }
    yield* suspend();
  });
}

function* portIn(args: string[]): Operation<number> {
  let problem: string;
  try {
    const options = { port: { type: "string", default: "8000" } } as const;
    const { port } = parseArgs({ args, options }).values;
    if (/^\d+$/.test(port) && Number(port) <= 65535) return Number(port);
    problem = `Cannot listen on port ${JSON.stringify(port)}`;
  } catch (error) {
    problem = (error as Error).message;
  }
  return yield* exit(2, `${problem}\nUsage: [--port 0..65535]`);
}

function* bundle(script: URL, production: boolean): Operation<string> {
  const { code, stdout, stderr } = yield* exec(Deno.execPath(), [
    "bundle",
    "--quiet",
    "--platform=browser",
    ...production ? ["--minify"] : [],
    fileURLToPath(script),
  ], { cwd: new URL(".", script), check: false });
  if (code !== 0) throw new Error(`Cannot bundle ${script}:\n${stderr}`);
  return stdout;
}

function notFound(): Response {
  return new Response("Not found", { status: 404 });
}
