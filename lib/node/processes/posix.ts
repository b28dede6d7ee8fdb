import { builtin, type ChildProcess, process } from "../builtins.ts";
import { extendEnvironment, type Group, type Platform } from "./platform.ts";

export const posix: Platform = {
  invocation({ program, args, env, shell }) {
    const script = args.length > 0 ? `${program.trimEnd()} "$@"` : program;
    return {
      file: shell ? "/bin/sh" : program,
      args: shell ? ["-c", script, "sh", ...args] : args,
      env: env && extendEnvironment(process.env, env),
      // The only way that hosts offer to give a child a process group of its own.
      detached: true,
    };
  },
  groupOf: (id, leader) => new ProcessGroup(id, leader),
};

class ProcessGroup implements Group {
  readonly id: number;
  readonly #leader: ChildProcess | undefined;
  /** The member last seen running. Looking at it first saves reading all of /proc. */
  #survivor: string | undefined = undefined;
  #killed = false;

  constructor(id: number, leader: ChildProcess | undefined) {
    this.#leader = leader;
    this.id = id;
  }

  signal(name: string): void {
    try {
      process.kill(-this.id, name);
    } catch (error) {
      // Deno signals a group only under an unrestricted --allow-run. Any other
      // error means that no member is left that this process may signal.
      if (Object(error).name === "NotCapable") this.#leader?.kill(name);
    }
  }

  terminate(): void {
    this.signal("SIGTERM");
    try {
      // A stopped process acts on SIGTERM only once it runs again.
      process.kill(-this.id, "SIGCONT");
    } catch {
      // The group is gone already, or out of reach.
    }
  }

  kill(): void {
    this.#killed = true;
    this.signal("SIGKILL");
  }

  hasSurvivors(): boolean {
    if (!hasMembers(this.id)) return false;
    // A zombie counts as a member until init reaps it, and in a container init
    // may never do so. Where zombies cannot be told apart, SIGKILL is trusted.
    return this.#findRunning() ?? !this.#killed;
  }

  /** Whether /proc lists a member that is no zombie. `undefined` if there is no /proc to read. */
  #findRunning(): boolean | undefined {
    if (process.platform !== "linux") return undefined;
    if (this.#survivor && runsIn(this.id, this.#survivor)) return true;
    try {
      const fs = builtin("node:fs");
      const list = (): string[] =>
        fs.readdirSync("/proc").filter((name) => /^\d+$/.test(name));
      const listed = new Set(list());
      if (listed.size === 0) return undefined;
      const isRunning = (pid: string): boolean => runsIn(this.id, pid);
      // A member may start another and exit while the first list is being read.
      this.#survivor = [...listed].findLast(isRunning) ??
        list().find((pid) => !listed.has(pid) && isRunning(pid));
      return this.#survivor !== undefined;
    } catch {
      return undefined;
    }
  }
}

function hasMembers(group: number): boolean {
  // The usual answer is an error, whose stack would add 3% to a short command.
  const limit: unknown = Reflect.get(Error, "stackTraceLimit");
  Reflect.set(Error, "stackTraceLimit", 0);
  try {
    process.kill(-group, 0);
    return true;
  } catch {
    return false;
  } finally {
    Reflect.set(Error, "stackTraceLimit", limit);
  }
}

function runsIn(group: number, pid: string): boolean {
  let stat: string;
  try {
    stat = builtin("node:fs").readFileSync(`/proc/${pid}/stat`, "latin1");
  } catch {
    return false;
  }
  // The program's name comes before these fields, and may hold spaces and brackets.
  const fields = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
  const { 0: state, 2: groupId, 17: threads } = fields;
  // A process shows as a zombie once its first thread ends, while others may still hold its ports.
  return Number(groupId) === group && (state !== "Z" || Number(threads) > 1);
}
