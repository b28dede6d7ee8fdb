import {
  HaltError,
  isOperation,
  isThenable,
  type Operation,
  refusal,
  type Satisfied,
  type Task,
} from "../../base/mod.ts";
import { call, ensure, run, until } from "../../operations/mod.ts";
import { builtin, type ParentPort } from "../builtins.ts";
import { pack } from "./errors.ts";
import type { JobNeeds, Jobs } from "./jobs.ts";
import {
  portToPool,
  type Report,
  type Request,
  type WorkerData,
} from "./messages.ts";
import { cloneFailure, transferables } from "./transfer.ts";

/**
 * Offers `jobs` to the pool that started this worker. Each job is a plain, async
 * or generator function, and must provide whatever contexts it requires.
 *
 * The promise resolves when the pool closes. The thread ends when its module has
 * then run to its end, so the lines after the `await` can close what the lines
 * before it opened.
 *
 * @example
 * ```ts
 * import { serveWorker } from "@espalier/core/node";
 *
 * export const jobs = { add: (a: number, b: number) => a + b };
 *
 * async function inTheWorker() {
 *   await serveWorker(jobs);
 * }
 * ```
 */
export async function serveWorker<J extends Jobs<J>>(
  jobs: J & Satisfied<JobNeeds<ReturnType<J[keyof J]>>>,
): Promise<void> {
  if (typeof jobs !== "object" || jobs === null) {
    throw refusal("serve jobs", "expected an object of functions", jobs);
  }
  const port = portToPool();
  if (!port) {
    throw new Error(
      "Cannot serve jobs outside a worker of useWorkerPool(): to use this module's types elsewhere, write import type",
    );
  }
  const data: WorkerData = Object(builtin("node:worker_threads").workerData);
  const { closed } = data;
  if (!closed) {
    throw new Error(
      "Cannot serve jobs twice in one worker: pass them all to one serveWorker()",
    );
  }
  data.closed = undefined;
  await new Promise<void>((done) => new Server(port, jobs, done).listen());
  closed();
}

/** The worker's side of the messages. */
class Server {
  readonly #port: ParentPort;
  readonly #jobs: object;
  readonly #done: () => void;
  /** The job that has yet to be answered, unless it was over at once. */
  #job: { task: Task<unknown>; halting: boolean } | undefined = undefined;
  #closing = false;

  constructor(port: ParentPort, jobs: object, done: () => void) {
    this.#port = port;
    this.#jobs = jobs;
    this.#done = done;
  }

  listen(): void {
    this.#port.on("message", (message) => this.#receive(Object(message)));
    this.#port.on("messageerror", (cause) => {
      this.#fail(cloneFailure("the arguments of a job", cause));
    });
    this.#port.postMessage({ espalier: "serving" } satisfies Report);
  }

  #receive(request: Request): void {
    switch (request.espalier) {
      case "run":
        return this.#start(request.name, request.args);
      case "halt":
        return this.#halt();
      case "close":
        this.#closing = true;
        return this.#job ? this.#halt() : this.#done();
    }
  }

  #start(name: string, args: unknown[]): void {
    let result: unknown;
    try {
      result = this.#find(name).apply(this.#jobs, args);
    } catch (error) {
      return this.#fail(error);
    }
    if (!isOperation(result) && !isThenable(result)) {
      return this.#succeed(name, result);
    }
    const job = { task: run(() => follow(result)), halting: false };
    this.#job = job;
    job.task.then(
      (value) => job.halting || this.#succeed(name, value),
      (error) => job.halting || this.#fail(error),
    );
  }

  #find(name: string): (...args: unknown[]) => unknown {
    const job = Reflect.get(this.#jobs, name);
    if (typeof job === "function" && job !== Reflect.get({}, name)) return job;
    const names = Object.keys(this.#jobs).join(", ");
    throw refusal("run a job", `the worker's jobs are ${names}`, name);
  }

  #halt(): void {
    const job = this.#job;
    if (!job || job.halting) return;
    job.halting = true;
    stop(job.task).then(
      () => this.#answer({ espalier: "halted" }),
      (error) => this.#answer({ espalier: "halted", error: pack(error) }),
    );
  }

  #succeed(name: string, value: unknown): void {
    try {
      this.#answer({ espalier: "returned", value }, transferables([value]));
    } catch (cause) {
      this.#fail(cloneFailure(`the result of the job "${name}"`, cause));
    }
  }

  #fail(error: unknown): void {
    this.#answer({ espalier: "threw", error: pack(error) });
  }

  #answer(outcome: Report, transfer?: object[]): void {
    this.#port.postMessage(outcome, transfer);
    this.#job = undefined;
    if (this.#closing) this.#done();
  }
}

/** The halt of a task that was already failing succeeds, and only the task's result has the error. */
async function stop(task: Task<unknown>): Promise<void> {
  const [halt, result] = await Promise.allSettled([task.halt(), task]);
  if (result.status === "rejected" && !(result.reason instanceof HaltError)) {
    throw result.reason;
  }
  if (halt.status === "rejected") throw halt.reason;
}

function* follow(result: unknown): Operation<unknown> {
  if (isOperation(result)) return yield* call(() => result as unknown);
  const promise = Promise.resolve(result);
  // A promise cannot be halted, so the worker is busy until it settles.
  yield* ensure(() => Promise.allSettled([promise]));
  return yield* until(promise);
}
