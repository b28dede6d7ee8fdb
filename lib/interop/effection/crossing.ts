import * as effection from "effection";
import { nothing, type Operation, primitive } from "../../base/mod.ts";
import {
  batchCallback,
  type EnvironmentRef,
  type FiberRef,
  type FinalizerRef,
  type FrameRef,
  handleOf,
  scopeOf,
  startWait,
  stopTogether,
  type WaitKind,
  waitKind,
} from "../../kernel/mod.ts";
import { inheritOurs } from "./contexts.ts";
import {
  betweenSteps,
  createOwnedScope,
  launch,
  type ScopeOwner,
  type Teardown,
  valuesOf,
} from "./internals.ts";

/** A call of `toEffection` that Effection code inside a crossing is waiting for. */
export interface CallBack {
  readonly caller: effection.Coroutine | undefined;
  readonly fiber: FiberRef | undefined;
  /** Unwinds the caller if the operation has escaped, and so will never answer. */
  giveUpIfEscaped(): void;
}

/** Among Effection's contexts: the crossing through which Effection was entered. */
const CROSSING = Symbol("crossing");

export function crossingOf(scope: effection.Scope): Crossing | undefined {
  return valuesOf(scope)[CROSSING] as Crossing | undefined;
}

/**
 * One call of `fromEffection`. The operation runs in an Effection scope of its
 * own, and each child of that scope is a finalizer of the caller's frame. So the
 * children close in order with the caller's own, and a scope without children is
 * kept in memory only by whoever took it.
 */
export class Crossing implements ScopeOwner {
  readonly home: FrameRef;
  readonly env: EnvironmentRef;
  readonly operation: effection.Operation<unknown>;
  readonly scope: effection.Scope;
  /** The teardowns of the scope's children, oldest first. */
  readonly children: Map<Teardown, FinalizerRef> = new Map();
  readonly callsBack: Set<CallBack> = new Set();
  /** What the caller gets: the errors if there are any, or else the value. */
  readonly errors: Set<unknown> = new Set();
  value: unknown = undefined;
  /** "stopping" lasts from a halt or a crash until the operation and all its children have closed. */
  state: "running" | "stopping" | "over" = "running";
  /** How many children are being closed. */
  releasing = 0;
  /** The coroutine that runs the operation, while it does. */
  routine: effection.Coroutine | undefined = undefined;
  ended = false;
  onEnd: () => void = nothing;

  constructor(frame: FrameRef, operation: effection.Operation<unknown>) {
    ({ frame: this.home, env: this.env } = handleOf("cross", scopeOf(frame)));
    this.operation = operation;
    this.scope = createOwnedScope(this);
    valuesOf(this.scope)[CROSSING] = this;
    inheritOurs(this.scope, this.env);
  }

  /** Starts the operation, and waits until it has ended or unwound. */
  run(): Operation<void> {
    return waitFor((done) => {
      this.onEnd = done;
      launch(() => this.serve());
    }, this);
  }

  *serve(): Generator<effection.Effect<unknown>, void> {
    const routine = (yield currentRoutine) as effection.Coroutine;
    const { scope } = routine;
    this.routine = routine;
    try {
      // As Effection's `scoped` does. The task's own scope would end with the operation.
      routine.scope = this.scope;
      if (this.state === "running") this.value = yield* this.operation;
    } catch (error) {
      this.errors.add(error);
    } finally {
      routine.scope = scope;
      this.routine = undefined;
      this.ended = true;
      if (this.state === "running") this.state = "over";
      this.onEnd();
    }
  }

  adopt(teardown: Teardown): () => void {
    if (this.home.isClosed()) return nothing;
    this.children.set(teardown, this.home.defer(() => this.release(teardown)));
    return () => this.forget(teardown);
  }

  forget(teardown: Teardown): void {
    this.children.get(teardown)?.cancel();
    this.children.delete(teardown);
  }

  raise(error: unknown): void {
    if (this.state !== "over") {
      this.errors.add(error);
      this.stop();
    } else if (this.home.isClosed()) Promise.reject(error);
    else this.home.crash(error);
  }

  /** Whether our side is waiting for Effection's to close. */
  isClosing(): boolean {
    return this.state === "stopping" || this.releasing > 0;
  }

  /** Our tasks that the operation itself is waiting for. They stop as soon as the caller does. */
  awaited(): FiberRef[] {
    return [...this.callsBack].flatMap(({ caller, fiber }) =>
      fiber && caller === this.routine && this.state === "running" ? fiber : []
    );
  }

  stop(): void {
    if (this.state !== "running") return;
    stopTogether(this.awaited());
    this.state = "stopping";
    betweenSteps(() => this.routine?.unwind());
    this.giveUpOnEscapes();
  }

  /** Stops the operation and closes its children. Their failures are added to `errors`. */
  *close(): Generator<unknown, void> {
    this.stop();
    if (!this.ended) yield* waitFor((done) => this.onEnd = done);
    while (this.children.size > 0) {
      for (const teardown of [...this.children.keys()].reverse()) {
        if (this.children.has(teardown)) yield* this.release(teardown, true);
      }
    }
    this.state = "over";
  }

  /** Closes one child. Its failure is for the caller if the caller is `waiting`, or else for the caller's scope. */
  *release(teardown: Teardown, waiting = false): Generator<unknown, void> {
    const { errors, home } = this;
    this.forget(teardown);
    this.releasing++;
    yield* waitFor((done) => {
      launch(function* () {
        try {
          yield* teardown();
        } catch (error) {
          if (waiting) errors.add(error);
          else home.record(error);
        }
        done();
      });
      this.giveUpOnEscapes();
    });
    this.releasing--;
  }

  giveUpOnEscapes(): void {
    for (const call of this.callsBack) call.giveUpIfEscaped();
  }
}

const currentRoutine: effection.Effect<effection.Coroutine> = {
  description: "fromEffection",
  enter(resolve, routine) {
    resolve(effection.Ok(routine));
    return (exited) => exited(effection.Ok());
  },
};

type Start = (done: () => void) => void;

const underEffection: WaitKind<void, Start, Crossing> = waitKind({
  describe: () => "effection",
  external: true,
  // No other task comes between the caller and what the operation took from a queue.
  urgent: true,
  members: ({ handle }) => handle?.awaited() ?? [],
  begin(wait): void {
    wait.subject(() => batchCallback(() => wait.resolve(), undefined));
  },
});

function waitFor(start: Start, crossing?: Crossing): Operation<void> {
  return primitive(() => startWait(underEffection, start, crossing));
}
