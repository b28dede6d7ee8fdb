import { builtin, type ParentPort } from "../builtins.ts";
import type { Packed } from "./errors.ts";

/**
 * What a pool and its worker say to each other. The `espalier` field tells these
 * from other messages on the same port.
 *
 * A worker has one job at a time, and answers each "run" with one `Outcome`. A
 * "halt" that crosses that answer finds the worker idle, and is ignored.
 */
export type Request =
  | { espalier: "run"; name: string; args: unknown[] }
  | { espalier: "halt" }
  | { espalier: "close" };

export type Outcome =
  | { espalier: "returned"; value: unknown }
  | { espalier: "threw"; error: Packed }
  /** `error` is what the job's cleanup threw. */
  | { espalier: "halted"; error?: Packed };

export type Report =
  | Outcome
  | { espalier: "serving" }
  /** A process group of the worker's has started, or is gone. */
  | { espalier: "group"; id: number; running: boolean }
  /** The worker's module could not be loaded, or something threw outside a job. */
  | { espalier: "crashed"; error: Packed };

/** The `workerData` of a pool's worker. */
export interface WorkerData {
  espalierModule: string;
  /** Set by `ENTRY`, and taken by `serveWorker`, which calls it when the pool closes. */
  closed?: () => void;
}

/** The port to the pool, if this thread is a pool's worker. */
export function portToPool(): ParentPort | null {
  const { parentPort, workerData } = builtin("node:worker_threads");
  return Object(workerData).espalierModule ? parentPort : null;
}
