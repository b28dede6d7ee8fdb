import {
  checkBody,
  iterateResult,
  type Operation,
  primitive,
  type Run,
  type Satisfied,
} from "../base/mod.ts";
import {
  afterTurn,
  currentFrame,
  type FiberRef,
  inspection,
  rootFrame,
  runTask,
} from "../kernel/mod.ts";
import { PROGRAM, type Program } from "./exit.ts";
import type { Host, HostEvents } from "./host.ts";
import { pageHost } from "./page.ts";
import { findProcess, type Process, processHost } from "./process.ts";
import { type Channel, print, printFailure } from "./report.ts";
import { keepVigil, type Vigil } from "./vigil.ts";

type Body = (args: string[]) => Operation<unknown, unknown>;

/** Marks the root scope once a `main` has taken charge of the process. */
const CLAIMED = /* @__PURE__ */ Symbol.for("@espalier/core.main");

/**
 * Runs a whole program on Node, Deno or Bun, or in a browser. `body` gets the
 * command-line arguments, and compiles only if everything that it requires has
 * been provided.
 *
 * The process ends when teardown has finished, `beforeExit` listeners have run
 * and output has drained. Its status is 0, or 1 on a failure, 129 on SIGHUP, 130
 * on SIGINT, 143 on SIGTERM, 149 on SIGBREAK, 141 if its output was closed, or
 * what {@linkcode exit} or `process.exitCode` says. A second Ctrl-C ends it at once.
 *
 * In a browser, leaving the page halts the program, failures go to the console,
 * and the promise resolves after teardown.
 *
 * @example
 * ```ts
 * import { ensure, main, sleep } from "@espalier/core";
 *
 * function start(): Promise<void> {
 *   return main(function* ([name = "world"]) {
 *     yield* ensure(() => console.log("Goodbye, even after Ctrl-C"));
 *     console.log(`Hello, ${name}`);
 *     yield* sleep(1000);
 *   });
 * }
 * ```
 */
export async function main<R = never>(
  body: ((args: string[]) => Operation<unknown, R>) & Satisfied<R>,
): Promise<void> {
  const process = findProcess();
  if (process) claimProcess();
  await new Execution(process).run(body);
}

/** Whichever of two ended first would take the process from under the other. */
function claimProcess(): void {
  const { env } = rootFrame();
  if (env.find(CLAIMED)) {
    throw new Error(
      "Cannot start main() twice in one process: spawn() the other work inside the first",
    );
  }
  env.set(CLAIMED, true);
}

/** One run of `main`: it gathers the reasons to end, and turns them into a status. */
class Execution implements Program, HostEvents {
  readonly host: Host;
  /** Both are set as the task starts, before the host can call. */
  frame!: FiberRef;
  vigil!: Vigil;
  /** What exits, signals and failures ask for. The first that is not 0 stands. */
  status: number | undefined = undefined;
  /** What the exits have to say after teardown. */
  readonly messages: [Channel, string][] = [];

  constructor(process: Process | undefined) {
    this.host = process ? processHost(process, this) : pageHost(this);
  }

  async run(body: Body): Promise<void> {
    const root = rootFrame();
    const start = (): Operation<void> => primitive(begin, this, body);
    // The task is named after its function.
    Object.defineProperty(start, "name", { value: body?.name || "main" });
    const task = runTask(root, root.env, start);
    await task.catch((error) => {
      // Without failures this is only the halt. With them, even a `HaltError` is one.
      if (this.frame.failures) this.fail(error);
    });
    for (const [channel, message] of this.messages) {
      if (!print(channel, message)) this.status ||= 1;
    }
    // A host reports rejections that nobody handled only between turns, and Deno may run a timer first.
    await new Promise((turned) => setTimeout(turned));
    await new Promise<void>(afterTurn);
    // From here on the host keeps itself alive, and may need to see its event loop empty.
    this.vigil.end();
    await this.host.beforeExit?.(this.status);
    await this.host.drain();
    this.host.end(this.status);
  }

  fail(error: unknown): void {
    this.status ||= 1;
    printFailure(error);
  }

  exiting(status: number, message: string | undefined): void {
    this.status ||= status;
    this.vigil.shuttingDown();
    if (message) this.messages.push([status ? "error" : "log", message]);
  }

  stop(status: number): void {
    this.exiting(status, undefined);
    this.frame.halt();
  }

  crash(error: unknown): void {
    // Printed now, since teardown may wait for the very callback that threw.
    this.fail(error);
    this.stop(0);
  }

  ifStuck(quit: () => void): void {
    this.vigil.ifStuck(quit);
  }

  abandon(): void {
    if (this.frame.isClosed()) return;
    for (const error of this.frame.failures?.keys() ?? []) printFailure(error);
  }
}

function* begin(execution: Execution, body: Body): Run<void> {
  const frame = execution.frame = inspection.fiberOf(currentFrame());
  execution.vigil = keepVigil(frame);
  frame.ownEnv().set(PROGRAM, execution);
  try {
    checkBody("run", body);
    const operation = body(execution.host.args);
    yield* primitive(iterateResult<unknown>, body, operation);
  } finally {
    execution.vigil.shuttingDown();
  }
}
