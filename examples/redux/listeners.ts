import { type Action, isAction, type Middleware } from "redux";
import {
  allSettled,
  ensure,
  type Operation,
  type Scope,
  type Task,
  unchecked,
  useSupervisor,
  useTaskMap,
} from "@espalier/core";

/** Adds a listener for one type of action, until the caller's scope ends. The caller takes on what it requires. */
export type Listen<A extends Action, Result> = <
  Type extends A["type"],
  R = never,
>(
  type: Type,
  listener: (action: Extract<A, Action<Type>>) => Operation<Result, R>,
) => Operation<void, R>;

export interface Listeners<A extends Action> {
  /** For `applyMiddleware`. */
  readonly middleware: Middleware;
  /** Holds each action while the listener runs, and lets it through only if that returns `true`. */
  readonly before: Listen<A, boolean>;
  /** Starts the listener once each action has reached the reducer. */
  readonly after: Listen<A, unknown>;
  /** Like `after`, but halts the run that the previous action started, and starts when that has closed. */
  readonly latest: Listen<A, unknown>;
}

/** What a listener does with an action. Only a `before` listener has a use for `proceed`. */
type Step = (action: Action, proceed: () => void) => void;
type Listener<Result> = (action: never) => Operation<Result, unknown>;

/** Makes the middleware for one store. A listener's failure goes to `onError`, and spares everything else. */
export function createListeners<A extends Action>(
  onError: (error: unknown) => void,
): Listeners<A> {
  const guards = new Map<Step, string>();
  const followers = new Map<Step, string>();

  function* listen(
    steps: Map<Step, string>,
    type: string,
    makeStep: (tasks: Scope) => Step,
  ): Operation<void> {
    const step = makeStep(yield* useSupervisor(onError));
    steps.set(step, type);
    // Newest closes first, so the listener has gone before its tasks are halted.
    yield* ensure(() => steps.delete(step));
  }

  return {
    middleware: () => (next) => (action) => {
      if (!isAction(action)) return next(action);
      const waiting = matching(guards, action);
      let result: unknown = action;
      const proceed = (): void => {
        const guard = waiting.next().value;
        if (guard) return guard(action, proceed);
        result = next(action);
        for (const step of matching(followers, action)) step(action, () => {});
      };
      proceed();
      return result;
    },

    before: (type, listener) =>
      listen(guards, type, (tasks) => (action, proceed) => {
        tasks.run(function* () {
          if (yield* hear(listener, action)) proceed();
        });
      }),

    after: (type, listener) =>
      listen(followers, type, (tasks) => (action) => {
        tasks.run(() => hear(listener, action));
      }),

    *latest(type, listener) {
      const runs = yield* useTaskMap();
      yield* listen(followers, type, (tasks) => (action) => {
        runs.run(type, function* () {
          // A failure in a task map is its owner's, so the listener itself runs under the supervisor.
          const task = tasks.run(() => hear(listener, action));
          yield* ensure(() => haltReporting(task, onError));
          yield* allSettled([task]);
        });
      });
    },
  };
}

function* haltReporting(
  task: Task<unknown>,
  onError: (error: unknown) => void,
): Operation<void> {
  try {
    yield* task.halt();
  } catch (error) {
    onError(error);
  }
}

/** The steps for an action, oldest first. One that is removed before its turn is left out. */
function* matching(
  steps: Map<Step, string>,
  action: Action,
): Generator<Step, undefined> {
  for (const [step, type] of [...steps]) {
    if (type === action.type && steps.has(step)) yield step;
  }
}

/** `Listen` has checked the action's type, and charged the requirements to the scope that this runs under. */
function hear<Result>(
  listener: Listener<Result>,
  action: Action,
): Operation<Result> {
  return unchecked(listener(action as never));
}
