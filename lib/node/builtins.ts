/**
 * The parts of the `node:` modules that this entry uses. They are declared here
 * and loaded by `process.getBuiltinModule`, so that neither the build nor a
 * user's program needs `@types/node`, whose globals reach every file.
 */

interface Emitter<Events extends Record<string, unknown[]>> {
  on<Name extends keyof Events>(
    name: Name,
    listener: (...args: Events[Name]) => void,
  ): unknown;
  off<Name extends keyof Events>(
    name: Name,
    listener: (...args: Events[Name]) => void,
  ): unknown;
}

export type Environment = Record<string, string | undefined>;

export interface Readable
  extends Emitter<{ data: [Uint8Array]; end: []; close: []; error: [Error] }> {
  pause(): unknown;
  resume(): unknown;
  destroy(): unknown;
}

export interface Writable extends Emitter<{ error: [Error] }> {
  readonly writable: boolean;
  write(
    data: string | Uint8Array,
    written?: (error?: Error | null) => void,
  ): unknown;
  end(data?: string | Uint8Array): unknown;
  destroy(): unknown;
  unref?(): unknown;
}

export interface ChildProcess extends
  Emitter<{
    error: [Error];
    exit: [code: number | null, signal: string | null];
  }> {
  /** Absent if the program could not be started. An `error` event follows. */
  readonly pid?: number;
  readonly stdin: Writable | null;
  readonly stdout: Readable | null;
  readonly stderr: Readable | null;
  kill(signal: string): unknown;
  unref(): void;
}

interface SpawnOptions {
  cwd?: string;
  env?: Environment;
  stdio: ("pipe" | "ignore")[];
  detached?: boolean;
  windowsHide?: boolean;
  windowsVerbatimArguments?: boolean;
}

type PortEvents = { message: [unknown]; messageerror: [Error] };

interface Port {
  postMessage(message: unknown, transfer?: object[]): void;
}

export interface Worker
  extends Port, Emitter<PortEvents & { error: [unknown]; exit: [number] }> {
  terminate(): unknown;
}

export interface ParentPort extends Port, Emitter<PortEvents> {}

export interface Timer {
  unref(): Timer;
}

interface Modules {
  "node:buffer": {
    Buffer: { concat(chunks: Uint8Array[]): { toString(): string } };
  };
  "node:child_process": {
    spawn(file: string, args: string[], options: SpawnOptions): ChildProcess;
    spawnSync(file: string, args: string[], options: SpawnOptions): unknown;
  };
  "node:fs": {
    readdirSync(path: string): string[];
    readFileSync(path: string, encoding: "latin1"): string;
    statSync(path: string): { isFile(): boolean; isDirectory(): boolean };
  };
  "node:os": {
    availableParallelism(): number;
    constants: { signals: object };
  };
  "node:path": {
    win32: { resolve(...paths: string[]): string };
  };
  "node:timers": {
    setTimeout(callback: () => void, delay: number): Timer;
    clearTimeout(timer: Timer | undefined): void;
    setImmediate(callback: () => void): unknown;
  };
  "node:url": {
    fileURLToPath(url: URL): string;
    pathToFileURL(path: string): URL;
  };
  "node:util": {
    inspect(value: unknown, options?: { depth: number }): string;
  };
  "node:worker_threads": {
    Worker: new (
      code: string,
      options: { eval: true; workerData: unknown },
    ) => Worker;
    MessagePort: abstract new () => object;
    parentPort: ParentPort | null;
    workerData: unknown;
  };
}

interface Process extends Emitter<{ exit: [] }> {
  readonly env: Environment;
  readonly platform: string;
  cwd(): string;
  kill(pid: number, signal: string | 0): unknown;
  emitWarning(warning: string, options: { detail: string }): void;
  getBuiltinModule<Name extends keyof Modules>(name: Name): Modules[Name];
}

export const process: Process = findProcess();

/** Node goes through all of a module's exports each time it is asked for the module. */
const loaded: Partial<Modules> = {};

export function builtin<Name extends keyof Modules>(name: Name): Modules[Name] {
  return loaded[name] ??= process.getBuiltinModule(name);
}

/** The host's own timers, taken before a test can put fakes in their place. */
export const timers: Modules["node:timers"] = { ...builtin("node:timers") };

function findProcess(): Process {
  const found: unknown = Reflect.get(globalThis, "process");
  if (Object(found).getBuiltinModule) return found as Process;
  throw new Error(
    "Cannot load @espalier/core/node: it needs Node 20.16 or later, Deno or Bun, and this host has no process.getBuiltinModule",
  );
}
