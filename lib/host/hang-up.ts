import type { Process } from "./process.ts";

const PERMISSIONS = ["read", "write", "net", "env", "sys", "run", "ffi"];

/** Whether `nohup` started the process. Only Linux tells. */
export function ignoresHangUp(process: Process): boolean {
  const path = "/proc/self/status";
  const permissions = Object(globalThis).Deno?.permissions;
  try {
    // Deno guards this file with every permission, and would prompt for them.
    const lacks = (name: string): boolean =>
      permissions.querySync({ name }).state !== "granted";
    if (permissions && PERMISSIONS.some(lacks)) return false;
    const status = process.getBuiltinModule("fs").readFileSync(path, "utf8");
    // SIGHUP is the lowest bit of a hexadecimal mask.
    return /^SigIgn:\s*\w*[13579bdf]$/m.test(status);
  } catch {
    return false;
  }
}

type Listen = (signal: string, listener: () => void) => void;

/**
 * Gives a function that says whether `signal` has a listener that was added through
 * Deno's own API after this call. Neither `process` nor Deno can list those.
 */
export function watchDenoListeners(
  process: Process,
  signal: string,
): () => boolean {
  const earlier = new Set(process.rawListeners(signal));
  const listeners = new Set<unknown>();
  const deno: Record<string, Listen> = Object(Object(globalThis).Deno);
  const observe = (method: string, note: "add" | "delete"): void => {
    const original = deno[method];
    if (!original) return;
    const observed: Listen = (name, listener) => {
      original(name, listener);
      if (name === signal) listeners[note](listener);
    };
    Reflect.set(deno, method, observed);
  };
  observe("addSignalListener", "add");
  observe("removeSignalListener", "delete");
  // `process.on` goes through the same API.
  return () =>
    listeners.size >
      process.rawListeners(signal).filter((one) => !earlier.has(one)).length;
}

/** Works around what hosts do once their terminal has gone, so that teardown can finish and the status stands. */
export function outliveTerminal(process: Process): void {
  if ("Deno" in globalThis) quietenConsole();
  else if (!process.versions.bun) {
    process.on("exit", () => dropTerminal(process));
  }
}

/** Deno's console throws when a write fails, which would end any cleanup that logs. */
function quietenConsole(): void {
  for (const method of ["debug", "error", "info", "log", "warn"] as const) {
    const write = console[method];
    console[method] = (...values: unknown[]): void => {
      try {
        write.apply(console, values);
      } catch {
        // Nobody is left to read it.
      }
    };
  }
}

/** Node 20 crashes as it exits if it cannot restore a terminal's settings. It skips a closed descriptor. */
function dropTerminal(process: Process): void {
  const fs = process.getBuiltinModule("fs");
  const { isatty } = process.getBuiltinModule("tty");
  for (const fd of [0, 1, 2]) {
    try {
      if (fs.fstatSync(fd).isCharacterDevice() && !isatty(fd)) fs.closeSync(fd);
    } catch {
      // The program has closed it already.
    }
  }
}
