import type { Host, HostEvents } from "./host.ts";

// 128 plus the signal's number, as a shell reports them.
const INTERRUPTED = 130;
const BROKEN_PIPE = 141;
const TERMINATED = 143;

/**
 * A terminal sends Ctrl-C to a whole process group, and launchers such as npm
 * then forward their own copy. A SIGINT within this many milliseconds of the
 * first is that echo.
 */
const ECHO = 100;

interface Emitter {
  on(event: string, listener: (value: unknown) => void): unknown;
  listenerCount(event: string): number;
}

interface Output extends Emitter {
  readonly isTTY?: boolean;
  readonly writableEnded: boolean;
  readonly bufferSize?: number;
  write(text: string, written: () => void): unknown;
  end(finished: () => void): unknown;
}

/** The part of `process` that Node, Deno and Bun share. */
export interface Process extends Emitter {
  readonly argv: string[];
  readonly platform: string;
  readonly versions: { node?: string; bun?: string };
  readonly stdout: Output;
  readonly stderr: Output;
  exit(...status: [number] | []): void;
}

/** The host's `process`, unless it has none or only a bundler's stand-in. */
export function findProcess(): Process | undefined {
  const found: Partial<Process> | undefined = Reflect.get(
    globalThis,
    "process",
  );
  return found?.versions?.node && found.stdout ? found as Process : undefined;
}

/** The host for Node, Deno and Bun. Its listeners stay until the process ends. */
export function processHost(process: Process, events: HostEvents): Host {
  watchSignals(process, events);
  watchStrayErrors(process, events);
  const drains = [process.stdout, process.stderr].map((output) => {
    const broken = watchOutput(output, events);
    return () => Promise.race([broken, drain(process, output)]);
  });
  // Some versions of Deno ask for a permission before they give `process.argv`.
  const deno: { args: string[] } | undefined = Reflect.get(globalThis, "Deno");
  return {
    args: deno ? deno.args.slice() : process.argv.slice(2),
    drain: () => Promise.all(drains.map((start) => start())),
    // To Node, `exit(undefined)` is `exit(0)`.
    end: (status) =>
      status === undefined ? process.exit() : process.exit(status),
  };
}

function watchSignals(process: Process, events: HostEvents): void {
  const echo = process.stdout.isTTY || process.stderr.isTTY ? ECHO : 0;
  let first: number | undefined;
  process.on("SIGINT", () => {
    if (first === undefined) {
      first = performance.now();
      events.stop(INTERRUPTED);
    } else if (performance.now() - first >= echo) {
      events.abandon();
      process.exit(INTERRUPTED);
    }
  });
  // Windows has no such signal, and there Deno throws if asked to listen for it.
  if (process.platform !== "win32") {
    process.on("SIGTERM", () => events.stop(TERMINATED));
  }
}

/** Left to the host, these errors would end the process with no teardown. */
function watchStrayErrors(process: Process, events: HostEvents): void {
  const thrown = "uncaughtException";
  const rejected = "unhandledRejection";
  process.on(thrown, (error) => {
    if (process.listenerCount(thrown) === 1) events.crash(error);
  });
  // Node and Deno pass a rejection on as an exception, if their flags say so.
  if (!process.versions.bun) return;
  process.on(rejected, (error) => {
    if (process.listenerCount(rejected) === 1) events.crash(error);
  });
}

/** Resolves if `output` breaks, after which it may never finish a write. */
function watchOutput(output: Output, events: HostEvents): Promise<void> {
  let failed = false;
  return new Promise((broken) => {
    output.on("error", (error) => {
      broken();
      // Every later write fails too, the report of this failure included.
      if (failed || output.listenerCount("error") > 1) return;
      failed = true;
      if (Object(error).code === "EPIPE") events.stop(BROKEN_PIPE);
      else events.crash(error);
    });
  });
}

function drain(process: Process, output: Output): Promise<void> {
  return new Promise((resolve) => {
    const done = (): void => resolve();
    // Bun lets an empty write overtake the others. Elsewhere, ending a stream
    // would shut down a socket that other processes may share.
    if (process.versions.bun || output.writableEnded) output.end(done);
    // Only a socket writes in the background. A file's backlog is a write that threw.
    else if (output.bufferSize) output.write("", done);
    else done();
  });
}
