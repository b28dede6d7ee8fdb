import {
  type ContextKey,
  MissingContextError,
  type Operation,
} from "../../base/mod.ts";
import type { Cell, EnvironmentRef, Key } from "../refs.ts";
import { kernel } from "../state.ts";
import type { ScopeHandle } from "../tasks/scope.ts";
import type { Frame } from "../tree/frame.ts";

/** A lookup that has to climb further than this leaves a shortcut. */
const NEAR = 6;

/**
 * One link in a chain of context values. A frame borrows its parent's until it
 * sets a value or gets a child, so most tasks never make one.
 *
 * A frame's chain is: any number of lexical layers (from `with`), then its own
 * environment, then its ancestors'.
 */
export class Environment implements EnvironmentRef {
  declare readonly parent: Environment | undefined;
  /** The frame whose `set` writes here. Without one, the values are fixed. */
  declare frame: Frame | undefined;
  /** Whether this is a lexical layer, which holds `first` and nothing else. */
  declare readonly lexical: boolean;
  /** The first cell needs no map, and there is seldom a second. */
  declare first: Cell | undefined;
  declare others: Map<Key, Cell> | undefined;
  /** The handle that `useScope()` gives here. */
  declare scope: ScopeHandle | undefined;

  // What lookups remember holds as long as `version` is the kernel's. A change
  // of cells moves the kernel's on only if a lookup from below has `crossed` here.
  declare version: number;
  declare crossed: boolean;
  declare recentKey: Key | undefined;
  declare recentCell: Cell | undefined;
  declare shortcuts: Map<Key, Cell | undefined> | undefined;

  constructor(parent: Environment | undefined, frame?: Frame, layer?: Cell) {
    this.parent = parent;
    this.frame = frame;
    this.lexical = layer !== undefined;
    this.first = layer;
    this.others = undefined;
    this.scope = undefined;
    this.version = -1;
    this.crossed = false;
    this.recentKey = undefined;
    this.recentCell = undefined;
    this.shortcuts = undefined;
  }

  find(key: Key): Cell | undefined {
    if (this.version !== kernel.contextVersion || key !== this.recentKey) {
      if (this.first?.key === key) return this.first;
      this.recentCell = climb(this, key);
      this.recentKey = key;
    }
    return this.recentCell;
  }

  local(key: Key): Cell | undefined {
    return this.first?.key === key ? this.first : this.others?.get(key);
  }

  cells(): Cell[] {
    return [this.first ?? [], ...this.others?.values() ?? []].flat();
  }

  /** The link that a write goes to: a layer for that key, or else the frame's own. */
  home(key: Key): Environment {
    return this.lexical && this.first!.key !== key
      ? this.parent!.home(key)
      : this;
  }

  set(key: Key, value: unknown, pending?: Operation<unknown>): Cell {
    const home = this.home(key);
    let cell = home.local(key);
    if (cell) {
      cell.value = value;
      cell.pending = pending;
    } else {
      cell = { key, value, pending };
      if (home.first) (home.others ??= new Map()).set(key, cell);
      else home.first = cell;
      home.forget();
    }
    return cell;
  }

  delete(key: Key): boolean {
    const home = this.home(key);
    if (home.lexical || !home.frame || !home.local(key)) return false;
    if (!home.others?.delete(key)) home.first = undefined;
    home.forget();
    return true;
  }

  seal(): void {
    this.frame = undefined;
  }

  forget(): void {
    this.version = -1;
    if (this.crossed) kernel.contextVersion++;
    this.crossed = false;
  }

  refresh(): Environment {
    if (this.version !== kernel.contextVersion) {
      this.version = kernel.contextVersion;
      this.recentKey = this.recentCell = this.shortcuts = undefined;
    }
    return this;
  }
}

function climb(start: Environment, key: Key): Cell | undefined {
  let cell: Cell | undefined;
  let distance = 0;
  for (let env: Environment | undefined = start; env; env = env.parent) {
    if (distance++ > 0) env.crossed = true;
    const { shortcuts } = env.refresh();
    cell = env.local(key) ?? shortcuts?.get(key);
    if (cell || shortcuts?.has(key)) break;
  }
  if (distance > NEAR) {
    // One in the parent too, for short-lived siblings.
    (start.shortcuts ??= new Map()).set(key, cell);
    (start.parent!.shortcuts ??= new Map()).set(key, cell);
  }
  return cell;
}

/** A context as the kernel reads it. `optional` marks a default of `undefined`. */
export type Readable<T> = ContextKey<T> & { readonly optional?: boolean };

/** The value of a context that has no cell. */
export function fallback<T>(context: Readable<T>, required: boolean): T {
  if (required && context.defaultValue === undefined && !context.optional) {
    throw new MissingContextError(context.name);
  }
  return context.defaultValue as T;
}

/** Reads a context where waiting is not possible. */
export function readNow<T>(
  env: EnvironmentRef,
  context: Readable<T>,
  required: boolean,
): T {
  const cell = env.find(context.name);
  if (cell?.pending) {
    throw new Error(
      `Cannot read context ${context.name} without waiting: its value is not built yet, so yield* its expect() first`,
    );
  }
  return cell ? cell.value as T : fallback(context, required);
}
