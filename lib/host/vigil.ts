import { printable } from "../base/mod.ts";
import { type FiberRef, inspection } from "../kernel/mod.ts";
import { print } from "./report.ts";

/** How long a shutdown may take, in milliseconds, before `main` says what it is waiting for. */
const PATIENCE = 5000;
/** How often to look for a shutdown that nobody announced, which is one that a child's crash began. */
const GLANCE = 500;
const LONGEST_LIST = 20;

/** Keeps the process alive while a program runs, and explains a slow shutdown. */
export interface Vigil {
  /** Starts the clock, unless it is running already. */
  shuttingDown(): void;
  /** Calls `quit` if a slow shutdown turns out to be waiting only for `suspend()`. */
  ifStuck(quit: () => void): void;
  end(): void;
}

export function keepVigil(main: FiberRef): Vigil {
  let notice: ReturnType<typeof setTimeout> | undefined;
  let giveUp: (() => void) | undefined;
  const shuttingDown = (): void => {
    notice ??= setTimeout(() => {
      if (main.isClosed()) return;
      const blocking = blockers(main);
      print("error", explain(main, blocking));
      if (blocking.every(waitsForEver)) giveUp?.();
    }, PATIENCE);
  };
  const glances = setInterval(() => {
    if (!main.isActive()) shuttingDown();
  }, GLANCE);
  return {
    shuttingDown,
    ifStuck: (quit) => void (giveUp = quit),
    end(): void {
      clearInterval(glances);
      clearTimeout(notice);
    },
  };
}

/** Lists what holds `main` up, rather than every task: most are only waiting their turn to close. */
function blockers(main: FiberRef): FiberRef[] {
  const blocking = new Set([main]);
  for (const fiber of blocking) {
    for (const blocker of inspection.blockersOf(fiber)) blocking.add(blocker);
  }
  return [...blocking];
}

/** Whether the fiber is suspended, or waits only for other fibers. */
function waitsForEver(fiber: FiberRef): boolean {
  return inspection.waitOf(fiber) === "suspend" ||
    inspection.blockersOf(fiber).length > 0;
}

function explain(main: FiberRef, blocking: FiberRef[]): string {
  const lines = blocking.slice(0, LONGEST_LIST).map((fiber) =>
    printable(
      `${fiber === main ? "main" : inspection.nameOf(fiber)}: ${
        inspection.waitOf(fiber) ?? "busy"
      }`,
    )
  );
  const omitted = blocking.length - lines.length;
  if (omitted > 0) lines.push(`and ${omitted} more`);
  const heading = `Still shutting down after ${PATIENCE / 1000} seconds`;
  return [`${heading}, waiting for:`, ...lines].join("\n  ");
}
