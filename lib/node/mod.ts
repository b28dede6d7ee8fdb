/**
 * Child processes and worker threads that end with their scope, on Node, Deno
 * and Bun.
 *
 * @example
 * ```ts
 * import { run, timeout } from "@espalier/core";
 * import { exec } from "@espalier/core/node";
 *
 * // By the time the error is thrown, the process is gone.
 * await run(() => timeout(10, () => exec("sleep", ["60"]))).catch(console.log);
 * ```
 *
 * @module
 */
export type { ProcessOptions } from "./processes/command.ts";
export { exec, type ExecOptions } from "./processes/exec.ts";
export {
  type ExecResult,
  type ExitStatus,
  ProcessError,
} from "./processes/process-error.ts";
export { type Process, useProcess } from "./processes/use-process.ts";
export {
  useWorkerPool,
  type WorkerPool,
  type WorkerPoolOptions,
} from "./workers/pool.ts";
export { serveWorker } from "./workers/serve.ts";
