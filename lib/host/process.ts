import { runBeforeExit } from "./before-exit.ts";
import type { Host, HostEvents } from "./host.ts";
import { watchOutput } from "./output.ts";
import { watchSignals } from "./signals.ts";

type Listener = (value: unknown) => unknown;

interface Emitter {
  on(event: string, listener: Listener): unknown;
  prependListener(event: string, listener: Listener): unknown;
  rawListeners(event: string): Listener[];
  removeAllListeners(event: string): unknown;
  listenerCount(event: string): number;
}

/** The part of stdout and stderr that is used. */
export interface Output extends Emitter {
  readonly writableEnded: boolean;
  readonly writableLength: number;
  readonly bufferSize?: number;
  readonly _handle?: { writeQueueSize?: number } | null;
  write(text: string, written: () => void): unknown;
  end(finished: () => void): unknown;
}

interface Builtins {
  fs: {
    readFileSync(path: string, encoding: "utf8"): string;
    fstatSync(fd: number): { isCharacterDevice(): boolean };
    closeSync(fd: number): void;
  };
  tty: { isatty(fd: number): boolean };
  worker_threads: { isMainThread: boolean };
}

/** The part of `process` that Node, Deno and Bun share. */
export interface Process extends Emitter {
  readonly argv: string[];
  readonly execArgv: string[];
  readonly exitCode?: number | string;
  readonly platform: string;
  readonly versions: { node?: string; bun?: string };
  readonly stdout: Output;
  readonly stderr: Output;
  getBuiltinModule<Name extends keyof Builtins>(name: Name): Builtins[Name];
  exit(...status: [number] | []): void;
}

/** The host's `process`, unless it has none or only a bundler's stand-in. */
export function findProcess(): Process | undefined {
  const found: Partial<Process> | undefined = Object(globalThis).process;
  return found?.versions?.node && found.stdout ? found as Process : undefined;
}

/** The host for Node, Deno and Bun. Its listeners stay until the process ends. */
export function processHost(process: Process, events: HostEvents): Host {
  let signalled = false;
  watchSignals(process, events, (status) => {
    signalled = true;
    events.stop(status);
  });
  watchStrayErrors(process, events);
  const drains = [process.stdout, process.stderr].map((output) =>
    watchOutput(process, output, events, () => signalled)
  );
  return {
    args: argumentsOf(process),
    beforeExit: (status) => runBeforeExit(process, events, status),
    drain: () => Promise.all(drains.map((start) => start())),
    // To Node, `exit(undefined)` is `exit(0)`.
    end: (status) =>
      status === undefined ? process.exit() : process.exit(status),
  };
}

function argumentsOf(process: Process): string[] {
  // Some versions of Deno ask for a permission before they give `process.argv`.
  const deno: { args: string[] } | undefined = Reflect.get(globalThis, "Deno");
  if (deno) return deno.args.slice();
  // Code on the command line has no script's name in `argv`. A worker inherits the flag, and has a name.
  const inline = "_eval" in process &&
    process.execArgv.some((flag) =>
      /^(-pe?|-e|--eval|--print)(=|$)/.test(flag)
    ) &&
    process.getBuiltinModule("worker_threads").isMainThread;
  return process.argv.slice(inline ? 1 : 2);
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
