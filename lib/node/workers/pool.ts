import { type Operation, refusal, suppress } from "../../base/mod.ts";
import {
  createQueue,
  ensure,
  type Provide,
  resource,
  scoped,
  until,
} from "../../operations/mod.ts";
import { builtin } from "../builtins.ts";
import { awaitEnd, forceAfter, readGrace, type Stoppable } from "../grace.ts";
import { checkOptions } from "../options.ts";
import type { JobResult, Jobs } from "./jobs.ts";
import { awaitJob, type Job, poolClosed, Thread } from "./thread.ts";

/**
 * Worker threads that run the jobs `J`.
 *
 * @example
 * ```ts
 * import type { WorkerPool } from "@espalier/core/node";
 *
 * function* double(pool: WorkerPool<{ add(a: number, b: number): number }>) {
 *   return yield* pool.run("add", 21, 21);
 * }
 * ```
 */
export interface WorkerPool<J extends Jobs<J>> {
  /**
   * Waits its turn for a worker, runs the job there, and gives its result. A halt
   * reaches the job, and waits for its cleanup.
   *
   * Arguments and results are copied. An `ArrayBuffer`, `MessagePort` or web
   * stream is moved instead, also from directly inside an array or an object.
   */
  run<Name extends keyof J & string>(
    name: Name,
    ...args: Parameters<J[Name]>
  ): Operation<JobResult<ReturnType<J[Name]>>>;
}

/**
 * The options of {@linkcode useWorkerPool}.
 *
 * @example
 * ```ts
 * import type { WorkerPoolOptions } from "@espalier/core/node";
 *
 * const options: WorkerPoolOptions = { size: 2, grace: 100 };
 * ```
 */
export interface WorkerPoolOptions {
  /** How many workers there are. By default, one for each core. */
  size?: number;
  /**
   * Milliseconds that a worker has to end a halted job, or to close, before it is
   * terminated.
   *
   * @default {5000}
   */
  grace?: number;
}

/** The jobs of a pool that was given no type. */
type UnknownJobs = Record<string, (...args: unknown[]) => unknown>;

const START = "start a worker pool";

/**
 * Starts worker threads on the module at `url`, which calls
 * {@linkcode serveWorker}, and waits until all have loaded. The threads end with
 * the current scope.
 *
 * @throws {Error} If the module cannot be loaded. Its `cause` says why.
 * @throws {TypeError} At the call, for a bad argument or option.
 *
 * @example
 * ```ts
 * import { useWorkerPool } from "@espalier/core/node";
 *
 * // Usually `typeof jobs`, with `import type { jobs } from "./worker.ts"`.
 * type Jobs = { add(a: number, b: number): number };
 *
 * function* sum() {
 *   const url = new URL("./worker.ts", import.meta.url);
 *   const pool = yield* useWorkerPool<Jobs>(url, { size: 2 });
 *   return yield* pool.run("add", 1, 2);
 * }
 * ```
 */
export function useWorkerPool<J extends Jobs<J> = UnknownJobs>(
  url: URL | string,
  options: WorkerPoolOptions = {},
): Operation<WorkerPool<J>> {
  checkOptions(START, options, ["size", "grace"]);
  const { size = builtin("node:os").availableParallelism() } = options;
  if (!Number.isInteger(size) || size < 1) {
    throw refusal(START, "size must be a whole number, 1 or more", size);
  }
  const grace = readGrace(START, options.grace);
  const settings = { url: readUrl(url), size, grace };
  return resource<unknown>((provide) =>
    servePool(settings, provide)
  ) as Operation<WorkerPool<J>>;
}

function readUrl(url: URL | string): string {
  if (url instanceof URL) return url.href;
  if (typeof url !== "string" || url === "") {
    throw refusal(START, "expected the URL or the path of a module", url);
  }
  // One letter before the colon is a Windows drive.
  const isUrl = /^[a-z][a-z\d+.-]+:/i.test(url);
  return isUrl ? url : builtin("node:url").pathToFileURL(url).href;
}

interface Settings {
  readonly url: string;
  readonly size: number;
  readonly grace: number;
}

function* servePool(
  settings: Settings,
  provide: Provide<WorkerPool<UnknownJobs>>,
): Operation<void> {
  const pool = new Pool(settings);
  yield* ensure(() => pool.close());
  yield* until(pool.open());
  yield* provide({
    run(name, ...args) {
      if (typeof name !== "string") {
        throw refusal("run a job", "its name must be a string", name);
      }
      return scoped(() => pool.run(name, args));
    },
  });
}

/** Until the pool closes, each of its `size` places is a thread in `#idle`, or a thread that a `run` holds. */
class Pool {
  readonly #settings: Settings;
  /** Serves in order of arrival, and passes on a thread that was meant for a halted job. */
  readonly #idle = createQueue<Thread, void>();
  /** Every thread that has not exited. */
  readonly #threads = new Set<Thread>();
  #closed = false;

  constructor(settings: Settings) {
    this.#settings = settings;
  }

  open(): Promise<unknown> {
    const { size } = this.#settings;
    const threads = Array.from({ length: size }, () => this.#startThread());
    for (const thread of threads) this.#idle.add(thread);
    return Promise.all(threads.map((thread) => thread.loaded));
  }

  *run(name: string, args: unknown[]): Operation<unknown> {
    const turn = yield* this.#idle.next();
    if (turn.done || this.#closed) throw poolClosed();
    let thread = turn.value;
    let running: Job | undefined = undefined;
    yield* ensure(() =>
      running ? this.#halt(thread, running) : this.#idle.add(thread)
    );

    // Replacing a thread only for a job means that a module which keeps dying cannot spin.
    if (thread.state === "doomed") thread = this.#startThread();
    if (thread.state === "loading") yield* until(thread.loaded);
    if (this.#closed) throw poolClosed();

    running = thread.start(name, args);
    const ending = yield* awaitJob(running);
    running = undefined;
    if (ending.kind === "returned") return ending.value;
    throw ending.kind === "halted" ? poolClosed() : ending.error;
  }

  *close(): Operation<void> {
    this.#closed = true;
    this.#idle.close();
    const threads = [...this.#threads];
    const all: Stoppable = {
      ended: Promise.all(threads.map((thread) => thread.ended)),
      force: () => this.#threads.forEach((thread) => thread.force()),
    };
    for (const thread of threads) thread.close();
    forceAfter(this.#settings.grace, all);
    yield* awaitEnd(this.#settings.grace, all);
    const failures = threads.flatMap((thread) => thread.closingFailure ?? []);
    if (failures.length > 0) {
      throw failures.reduce((earlier, later) => suppress(later, earlier));
    }
  }

  *#halt(thread: Thread, job: Job): Operation<void> {
    if (!job.ending) yield* thread.halt(job, this.#settings.grace);
    this.#idle.add(thread);
    if (job.ending?.kind === "broke") throw job.ending.error;
  }

  #startThread(): Thread {
    const thread = new Thread(this.#settings.url);
    this.#threads.add(thread);
    thread.ended.then(() => this.#threads.delete(thread));
    return thread;
  }
}
