import {
  type AnyOperation,
  checkBody,
  type Future,
  type Operation,
  primitive,
  refusal,
  type Requirement,
  type Run,
  type Satisfied,
  type Scope,
  type Task,
} from "../base/mod.ts";
import {
  ensure,
  run,
  scoped,
  useScope,
  type WithResolvers,
  withResolvers,
} from "../operations/mod.ts";
import { LinkedList, type Place } from "./linked-list.ts";

/**
 * Tasks by key, of which at most one runs for each key. `R` is the union of the
 * contexts and effects that its tasks may use.
 *
 * @example
 * ```ts
 * import { sleep, type TaskMap } from "@espalier/core";
 *
 * const save = (saves: TaskMap, id: string) => saves.run(id, () => sleep(5));
 * ```
 */
export interface TaskMap<in R = never> {
  /**
   * Starts a task under `key`, at once if the key is free. If it is not,
   * `ifRunning` decides:
   *
   * - `"replace"`, the default, halts the key's tasks, and starts when they have closed.
   * - `"join"` starts nothing, and gives the running task.
   * - `"queue"` starts when the key's earlier tasks have closed.
   */
  run<T, Q = never>(
    key: unknown,
    operation: (() => Operation<T, Q>) & Satisfied<Q, R>,
    options?: { ifRunning?: "replace" | "join" | "queue" },
  ): Task<T>;
  /** Halts the tasks under `key` at once, awaited or not. The future settles when they have closed. */
  halt(key: unknown): Future<void>;
  /** Whether a task under `key` is running or closing. */
  has(key: unknown): boolean;
  /** How many keys have a task. */
  readonly size: number;
  /** @ignore Never present. It keeps a map from claiming more than it holds. */
  readonly "~holds"?: (requirement: R) => void;
}

/**
 * Gives a map of tasks that belong to the caller's scope, for latest-wins,
 * run-once and one-at-a-time work. It can be used from operations and from
 * callbacks. A task's failure is that scope's failure. The contexts and effects
 * named here are required and held, as with {@linkcode useScope}.
 *
 * @example
 * ```ts
 * import { run, sleep, useTaskMap } from "@espalier/core";
 *
 * function* search(query: string) {
 *   yield* sleep(5);
 *   console.log(`results for ${query}`);
 * }
 *
 * await run(function* () {
 *   const tasks = yield* useTaskMap();
 *   tasks.run("search", () => search("pe"));
 *   yield* tasks.run("search", () => search("pear")); // only this one prints
 * });
 * ```
 */
export function useTaskMap<Held extends Requirement<string, string>[] = []>(
  ..._requirements: Held
): Operation<
  TaskMap<Held[number]>,
  Exclude<Held[number], { readonly "~optional": true }>
> {
  return primitive(open<Held[number]>);
}

/**
 * A call of `run`, from then until its operation has closed. The operation runs
 * in a child of `task`, so that `task` exists before any of the user's code runs:
 * that code may well ask for its own key.
 */
interface Entry {
  readonly key: unknown;
  readonly body: () => AnyOperation;
  /** Resolved when the entry is the first of its key. */
  readonly turn: WithResolvers<void>;
  place?: Place<Entry>;
  task?: Task<unknown>;
  /** The scope of `task`, once that has started. */
  scope?: Scope;
  begun: boolean;
  readonly result: WithResolvers<unknown>;
  /** Set once the task is halted or failing. Nobody joins it then. */
  stopping: boolean;
}

/** Only the first entry of a key has begun. A key with no entries is not in the map. */
type Entries = Map<unknown, LinkedList<Entry>>;

function* open<Held>(): Run<TaskMap<Held>> {
  const owner = yield* useScope();
  const entries: Entries = new Map();
  let closed = false;
  yield* ensure(() => closed = true);

  function start(
    key: unknown,
    body: () => AnyOperation,
    options?: { ifRunning?: string },
  ): Task<unknown> {
    checkBody("run", body);
    const ifRunning = readPolicy(options);
    if (ifRunning === "join") {
      const place = entries.get(key)?.find(({ stopping }) => !stopping);
      if (place) return place.value.task!;
    }
    const replaced = ifRunning === "replace" ? listOf(entries, key) : [];
    const entry = enter(entries, key, body);
    const task = entry.task = owner.run(() => serve(entries, entry));
    if (!entry.scope) {
      // A closed scope starts nothing. On a very deep stack the start is put off, and a halt may come first.
      const forget = (): void => leave(entries, entry);
      if (closed) forget();
      else task.then(forget, forget);
    }
    haltAll(replaced);
    if (entries.get(key)?.first === entry.place) {
      // From an operation, resolving only queues the task, and the operation should start at once.
      entry.turn.resolve();
      begin(entries, entry);
    }
    return task;
  }

  return {
    run: start as TaskMap<Held>["run"],
    halt: (key) => haltAll(listOf(entries, key)) ?? run(nothing),
    has: (key) => entries.has(key),
    get size(): number {
      return entries.size;
    },
  };
}

function readPolicy(options: { ifRunning?: string } = {}): string {
  const { ifRunning = "replace" } = options ?? {};
  const isObject = typeof options === "object";
  for (const name in isObject ? options : {}) {
    if (name === "ifRunning") continue;
    throw refusal("run a keyed task", "the only option is ifRunning", name);
  }
  if (isObject && ["replace", "join", "queue"].includes(ifRunning)) {
    return ifRunning;
  }
  throw refusal(
    "run a keyed task",
    'write { ifRunning } with "replace", "join" or "queue"',
    isObject ? ifRunning : options,
  );
}

function listOf(entries: Entries, key: unknown): Entry[] {
  return entries.get(key)?.values() ?? [];
}

/** Newest first, so that none of them gets its turn. Only the oldest can take time to close. */
function haltAll(list: Entry[]): Future<void> | undefined {
  let halting;
  for (const entry of list) entry.stopping = true;
  for (const entry of list.reverse()) halting = entry.task!.halt();
  return halting;
}

function enter(
  entries: Entries,
  key: unknown,
  body: () => AnyOperation,
): Entry {
  const turn = withResolvers<void>("an earlier task of the same key");
  const result = withResolvers<unknown>("keyed task");
  const entry: Entry = {
    key,
    body,
    turn,
    result,
    begun: false,
    stopping: false,
  };
  if (!entries.has(key)) entries.set(key, new LinkedList());
  entry.place = entries.get(key)!.add(entry);
  return entry;
}

/** Removes only this entry, and only once, so a late call cannot remove a newer entry. */
function leave(entries: Entries, entry: Entry): void {
  const list = entries.get(entry.key);
  if (!list?.remove(entry.place!)) return;
  if (list.first) list.first.value.turn.resolve();
  else entries.delete(entry.key);
}

function* serve(entries: Entries, entry: Entry): Operation<unknown> {
  yield* ensure(() => leave(entries, entry));
  entry.scope = yield* useScope();
  try {
    yield* entry.turn.operation;
    begin(entries, entry);
    return yield* entry.result.operation;
  } finally {
    entry.stopping = true;
  }
}

function begin(entries: Entries, entry: Entry): void {
  if (entry.begun || entry.stopping || !entry.scope) return;
  entry.begun = true;
  entry.scope.run(() => perform(entries, entry));
}

function* perform(entries: Entries, entry: Entry): Operation<void> {
  let result;
  try {
    result = yield* scoped(entry.body as () => Operation<unknown>);
  } catch (error) {
    // The owner may be slow to close, and what is queued behind a failure must not start meanwhile.
    for (const { turn } of listOf(entries, entry.key)) turn.reject(error);
    throw error;
  }
  // The key is free at once, so that nothing replaces a task that has its result.
  entry.result.resolve(result);
  leave(entries, entry);
}

function* nothing(): Operation<void> {}
