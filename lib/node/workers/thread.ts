import type { Operation } from "../../base/mod.ts";
import { action } from "../../operations/mod.ts";
import { builtin, process, type Worker } from "../builtins.ts";
import { awaitEnd, forceAfter, type Stoppable } from "../grace.ts";
import { WorkerGroups } from "../processes/worker-groups.ts";
import { ENTRY } from "./entry.ts";
import { unpack } from "./errors.ts";
import type { Outcome, Report, Request, WorkerData } from "./messages.ts";
import { cloneFailure, transferables } from "./transfer.ts";

/** How a job ended, on the pool's side. */
export type Ending =
  | { kind: "returned"; value: unknown }
  | { kind: "threw"; error: unknown }
  | { kind: "halted" }
  /** The job's cleanup threw, or its worker died. A halt does not hide this error. */
  | { kind: "broke"; error: unknown };

/** A job that a worker has been given. */
export interface Job {
  readonly name: string;
  ending: Ending | undefined;
  /** Called once `ending` is set. */
  notify: () => void;
}

/**
 * One worker, from the pool's side. A job ends only when the worker has answered
 * or the thread has exited, so a thread with no job is never busy with one.
 */
export class Thread implements Stoppable {
  /** "doomed" is a thread that has crashed or been terminated, whether or not it has exited yet. */
  state: "loading" | "serving" | "closing" | "doomed" = "loading";
  /** Resolves when the worker serves, or rejects with why it never will. */
  readonly loaded: Promise<void>;
  /** Resolves when the thread has exited, and its processes are gone. */
  readonly ended: Promise<void>;
  /** What the worker threw while the pool was closing, with no job to fail. */
  closingFailure: Error | undefined = undefined;
  readonly #url: string;
  readonly #worker: Worker;
  readonly #groups = new WorkerGroups();
  #job: Job | undefined = undefined;
  #settleLoad!: { resolve(): void; reject(error: Error): void };
  /** Why the thread is doomed, and the state that it was in. */
  #fate:
    | { was: Thread["state"]; by: "force" | { thrown: unknown } }
    | undefined;

  constructor(url: string) {
    this.#url = url;
    const { Worker } = builtin("node:worker_threads");
    const workerData: WorkerData = { espalierModule: url };
    const worker = this.#worker = new Worker(ENTRY, { eval: true, workerData });
    this.loaded = new Promise((resolve, reject) => {
      this.#settleLoad = { resolve, reject };
    });
    // The job that waited for this worker may have been halted.
    this.loaded.catch(() => {});
    this.ended = new Promise((resolve) => {
      worker.on("exit", (code) => resolve(this.#exited(code)));
    });
    worker.on("message", (message) => this.#receive(Object(message)));
    worker.on("error", (thrown) => this.#doom({ thrown }));
    worker.on("messageerror", (cause) => {
      const what = `the result of the job "${this.#job?.name}"`;
      this.#endJob({ kind: "threw", error: cloneFailure(what, cause) });
    });
  }

  start(name: string, args: unknown[]): Job {
    try {
      this.#send({ espalier: "run", name, args }, transferables(args));
    } catch (cause) {
      throw cloneFailure(`the arguments of the job "${name}"`, cause);
    }
    return this.#job = { name, ending: undefined, notify: () => {} };
  }

  /** Halts a job that has not ended, and waits until it has. The thread is terminated after `grace`. */
  halt(job: Job, grace: number): Operation<unknown> {
    const target: Stoppable = {
      ended: new Promise<void>((resolve) => job.notify = resolve),
      force: () => job.ending ?? this.force(),
    };
    this.#send({ espalier: "halt" });
    forceAfter(grace, target);
    return awaitEnd(grace, target);
  }

  /** Asks the worker to halt its job and end. */
  close(): void {
    if (this.state === "loading") this.force();
    if (this.state !== "serving") return;
    this.state = "closing";
    this.#send({ espalier: "close" });
  }

  force(): void {
    this.#doom("force");
    this.#worker.terminate();
  }

  #send(request: Request, transfer?: object[]): void {
    this.#worker.postMessage(request, transfer);
  }

  #receive(report: Report): void {
    switch (report.espalier) {
      case "serving":
        if (this.state !== "loading") return;
        this.state = "serving";
        return this.#settleLoad.resolve();
      case "group":
        if (report.running) this.#groups.add(report.id);
        else this.#groups.delete(report.id);
        return;
      case "crashed":
        return this.#doom({ thrown: unpack(report.error) });
      case "returned":
      case "threw":
      case "halted":
        return this.#endJob(endingOf(report));
    }
  }

  #endJob(ending: Ending): void {
    const job = this.#job;
    if (!job) return;
    this.#job = undefined;
    job.ending = ending;
    job.notify();
  }

  #doom(by: "force" | { thrown: unknown }): void {
    this.#fate ??= { was: this.state, by };
    this.state = "doomed";
  }

  /** Ends the thread's processes, and tells whoever has most to do with it why the thread ended. */
  async #exited(code: number): Promise<void> {
    const { was = this.state, by } = this.#fate ?? {};
    this.state = "doomed";
    await this.#groups.kill();
    if (by === "force") {
      this.#settleLoad.reject(poolClosed());
      return this.#endJob({ kind: "halted" });
    }
    const failure = (what: string, exit = ""): Error =>
      by
        ? new Error(`${what}: ${summarize(by.thrown)}`, { cause: by.thrown })
        : new Error(`${what}: it exited with code ${code}${exit}`);
    const worker = `worker ${this.#url.slice(0, 200)}`;

    if (was === "loading") {
      this.#settleLoad.reject(
        failure(`Cannot load the ${worker}`, " before calling serveWorker()"),
      );
    } else if (this.#job) {
      const error = failure(
        `The worker died during the job "${this.#job.name}"`,
      );
      this.#endJob({ kind: "broke", error });
    } else if (was === "closing") {
      if (by) this.closingFailure = failure(`Cannot close the ${worker}`);
    } else {
      process.emitWarning(failure(`The idle ${worker} died`).message, {
        detail: Object(by?.thrown).stack ?? "",
      });
    }
  }
}

/** Waits for a job to end. */
export function awaitJob(job: Job): Operation<Ending> {
  return action((resolve) => {
    job.notify = () => resolve(job.ending!);
  }, "worker");
}

export function poolClosed(): Error {
  return new Error(
    "Cannot run a job on a pool that has closed: a pool lasts only as long as the scope that called useWorkerPool()",
  );
}

function endingOf(outcome: Outcome): Ending {
  if (outcome.espalier === "returned") {
    return { kind: "returned", value: outcome.value };
  }
  if (!outcome.error) return { kind: "halted" };
  const kind = outcome.espalier === "threw" ? "threw" : "broke";
  return { kind, error: unpack(outcome.error) };
}

function summarize(thrown: unknown): string {
  const { name, message } = Object(thrown);
  return typeof message === "string"
    ? `${name}: ${message}`
    : builtin("node:util").inspect(thrown);
}
