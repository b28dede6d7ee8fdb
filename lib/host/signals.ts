import { nothing } from "../base/mod.ts";
import { afterTurn } from "../kernel/mod.ts";
import {
  ignoresHangUp,
  outliveTerminal,
  watchDenoListeners,
} from "./hang-up.ts";
import type { HostEvents } from "./host.ts";
import type { Process } from "./process.ts";

// 128 plus the signal's number, as a shell reports them.
const HUNG_UP = 129;
const INTERRUPTED = 130;
const TERMINATED = 143;
const BROKEN_OFF = 149;

/**
 * Ctrl-C goes to a whole process group, and launchers such as npm then forward
 * their own copy. A SIGINT within this many milliseconds of the first is that copy.
 */
const ECHO = 100;

/** Turns every signal that asks the process to end into a call of `stop`. */
export function watchSignals(
  process: Process,
  events: HostEvents,
  stop: (status: number) => void,
): void {
  // Asked first: with any listener Deno takes over SIGHUP, and would die of it.
  const immune = ignoresHangUp(process);
  watchInterrupts(process, events, stop);
  const unlessTaken = (signal: string, end: () => void): void => {
    // First in line, so that a listener added with `once` is still there to count.
    process.prependListener(signal, () => {
      if (takenOnDeno()) return;
      if (process.listenerCount(signal) <= 1 + bystanders(process)) end();
    });
    const takenOnDeno = watchDenoListeners(process, signal);
  };
  if (process.platform !== "win32") {
    process.on("SIGTERM", () => stop(TERMINATED));
    if (immune) process.on("SIGHUP", nothing);
    else {
      unlessTaken("SIGHUP", () => {
        outliveTerminal(process);
        stop(HUNG_UP);
      });
    }
    return;
  }
  try {
    unlessTaken("SIGBREAK", () => stop(BROKEN_OFF));
    unlessTaken("SIGHUP", () => stop(HUNG_UP));
  } catch {
    // Deno throws for a signal that it cannot deliver on Windows.
  }
}

function watchInterrupts(
  process: Process,
  events: HostEvents,
  stop: (status: number) => void,
): void {
  let stage: "unheard" | "heard" | "armed" = "unheard";
  const quit = (): void => {
    events.abandon();
    process.exit(INTERRUPTED);
  };
  process.on("SIGINT", () => {
    if (stage === "armed") return quit();
    if (stage === "unheard") {
      stage = "heard";
      // The extra turn lets in a copy that came in time while cleanup kept the thread busy.
      setTimeout(() => afterTurn(() => stage = "armed"), ECHO);
      stop(INTERRUPTED);
    } else {
      // A script may have meant both signals, and then must not wait for ever.
      events.ifStuck(quit);
    }
  });
}

/**
 * How many listeners belong to the `signal-exit` package, in its two versions. They
 * act only when no other listener exists, so a signal left to them would do nothing.
 */
function bystanders(process: Process): number {
  const current = Reflect.get(globalThis, Symbol.for("signal-exit emitter"));
  const older = Reflect.get(process, "__signal_exit_emitter__");
  return (current?.count ?? 0) + (older?.count ?? 0);
}
