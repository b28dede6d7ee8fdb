import type { ChildProcess, Environment } from "../builtins.ts";
import type { Command } from "./command.ts";

/** What to hand to `spawn` for a command. */
export interface Invocation {
  file: string;
  args: string[];
  env: Environment | undefined;
  detached?: boolean;
  windowsHide?: boolean;
  windowsVerbatimArguments?: boolean;
}

/** A child and all that it started. */
export interface Group {
  readonly id: number;
  signal(name: string): void;
  /** Asks every member to end. */
  terminate(): void;
  /** Sends SIGKILL, and has done so on return. */
  kill(): void;
  /** Once the child itself has exited, whether any member is left to wait for. */
  hasSurvivors(): boolean;
}

/** What differs between Windows and the rest. */
export interface Platform {
  invocation(command: Command): Invocation;
  /** `leader` is absent for a group that another thread started. */
  groupOf(id: number, leader?: ChildProcess): Group;
}

/** `base` with `changes` made. Names are the same if `fold` makes them so. */
export function extendEnvironment(
  base: Environment,
  changes: Environment,
  fold = (name: string): string => name,
): Environment {
  const entries = [...Object.entries(base), ...Object.entries(changes)];
  const latest = new Map(entries.map((entry) => [fold(entry[0]), entry]));
  return Object.fromEntries(
    [...latest.values()].filter(([, value]) => value !== undefined),
  );
}
