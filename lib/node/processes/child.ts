import type { Operation } from "../../base/mod.ts";
import { acquire, action } from "../../operations/mod.ts";
import { builtin, type ChildProcess, type Writable } from "../builtins.ts";
import { awaitEnd, forceAfter, type Stoppable } from "../grace.ts";
import type { Command } from "./command.ts";
import { emptied, platform } from "./groups.ts";
import { OutputPipe, type Sink } from "./output-pipe.ts";
import type { Group } from "./platform.ts";
import type { ExitStatus } from "./process-error.ts";
import { startFailure } from "./start-failure.ts";
import { startWatchdog, unwatch, watch } from "./watchdog.ts";

/** What a child's standard streams are connected to. */
export interface Stdio {
  stdin: "pipe" | "ignore";
  stdout: Sink;
  stderr: Sink;
}

/** Starts a child, which is stopped when the current scope ends. */
export function* useChild(command: Command, stdio: Stdio): Operation<Child> {
  const started = yield* acquire(
    () => start(command, stdio),
    (started) => started instanceof Child ? started.close() : undefined,
  );
  if (started instanceof Child) return started;
  throw startFailure(command, yield* action(started.failure, "spawn"));
}

/** Hosts throw some failures to start, and emit the others later. */
interface Unstarted {
  failure(report: (cause: unknown) => void): void;
}

function start(command: Command, stdio: Stdio): Child | Unstarted {
  const { file, args, ...options } = platform.invocation(command);
  startWatchdog();
  let host: ChildProcess;
  try {
    host = builtin("node:child_process").spawn(file, args, {
      ...options,
      cwd: command.cwd,
      stdio: [stdio.stdin, "pipe", "pipe"],
    });
  } catch (error) {
    return { failure: (report) => report(error) };
  }
  const error = new Promise((resolve) => host.on("error", resolve));
  if (host.pid !== undefined) return new Child(command, stdio, host, host.pid);
  return { failure: (report) => void error.then(report) };
}

/**
 * A process that has started, and its group.
 *
 * The states only go forward. From "gone" on nothing is signalled, since the
 * group's id may have been given to another process.
 */
export class Child implements Stoppable {
  readonly pid: number;
  readonly stdin: Writable | null;
  readonly stdout: OutputPipe;
  readonly stderr: OutputPipe;
  /** Resolves once the whole group is gone and its output has been read. */
  readonly ended: Promise<ExitStatus>;
  readonly #group: Group;
  readonly #grace: number;
  #state: "running" | "stopping" | "gone" | "drained" = "running";

  constructor(command: Command, stdio: Stdio, host: ChildProcess, pid: number) {
    this.pid = pid;
    this.#grace = command.grace;
    this.#group = platform.groupOf(pid, host);
    watch(this.#group);
    this.stdin = host.stdin;
    this.stdout = new OutputPipe(host.stdout!, stdio.stdout);
    this.stderr = new OutputPipe(host.stderr!, stdio.stderr);
    this.ended = new Promise((resolve) => {
      host.on("exit", (code, signal) => resolve(this.#finish(code, signal)));
    });
    // A child need not read its input. Each write hears of its own failure.
    this.stdin?.on("error", () => {});
    if (command.input !== undefined) this.stdin?.end(command.input);
  }

  signal(name: string): void {
    if (this.#isAlive()) this.#group.signal(name);
  }

  /** Sends SIGTERM, once, and SIGKILL after the grace period. */
  stop(): void {
    if (this.#state !== "running") return;
    this.#state = "stopping";
    this.#group.terminate();
    forceAfter(this.#grace, this);
  }

  force(): void {
    if (this.#isAlive()) this.#group.kill();
  }

  /** Stops the child, and gives the wait for its end unless that has come. */
  close(): Operation<unknown> | undefined {
    if (this.#state === "drained") return undefined;
    this.stop();
    return awaitEnd(this.#grace, this);
  }

  #isAlive(): boolean {
    return this.#state === "running" || this.#state === "stopping";
  }

  /** What the child leaves behind ends with it, as a task's children do. */
  async #finish(
    code: number | null,
    signal: string | null,
  ): Promise<ExitStatus> {
    if (this.#group.hasSurvivors()) {
      this.stop();
      await emptied(this.#group);
    }
    this.#state = "gone";
    unwatch(this.#group);
    this.stdin?.destroy();
    for (const drained of [this.stdout.drain(), this.stderr.drain()]) {
      if (drained) await drained;
    }
    this.#state = "drained";
    return { code, signal };
  }
}
