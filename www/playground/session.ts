import { computed, onUnmounted, shallowReactive } from "vue";
import {
  type Branch,
  type Command,
  type Compiled,
  type Line,
  MOST_LINES,
  type Outcome,
  type Report,
} from "./runner/protocol.ts";

/** A worker that is silent for this many milliseconds is in a loop that never waits. */
const PATIENCE = 1500;

type Phase = "idle" | "starting" | "running" | "halting" | "stopped" | Outcome;

interface State {
  phase: Phase;
  stuck: boolean;
  lines: Line[];
  tree: Branch[];
  hidden: number;
}

const STATUS: Record<Phase, string> = {
  idle: "Ready",
  starting: "Starting",
  running: "Running",
  halting: "Halting",
  stopped: "Stopped, with no cleanup",
  completed: "Completed",
  halted: "Halted",
  failed: "Failed",
};

const blank = (phase: Phase): State => ({
  phase,
  stuck: false,
  lines: [],
  tree: [],
  hidden: 0,
});

/** Runs one program at a time, each in a fresh worker, for as long as the component is mounted. */
export function useSession() {
  const state = shallowReactive(blank("idle"));
  let worker: Worker | undefined;
  let watchdog: ReturnType<typeof setTimeout> | undefined;

  const send = (command: Command): void => worker?.postMessage(command);

  function end(phase: Phase): void {
    worker?.terminate();
    worker = undefined;
    clearTimeout(watchdog);
    Object.assign(state, { phase, stuck: false });
  }

  function reset(): void {
    end("idle");
    Object.assign(state, blank("idle"));
  }

  function refuse(text: string): void {
    state.lines = [{ number: 1, time: 0, kind: "error", text }];
    end("failed");
  }

  function receive({ lines, tree, hidden, outcome }: Report): void {
    Object.assign(state, { tree, hidden, stuck: false });
    if (lines.length > 0) {
      // After a gap the older lines go, so that what is shown has no holes.
      const follows = state.lines.at(-1)?.number === lines[0].number - 1;
      state.lines = [...follows ? state.lines : [], ...lines]
        .slice(-MOST_LINES);
    }
    if (outcome) return end(outcome);
    if (state.phase === "starting") state.phase = "running";
    clearTimeout(watchdog);
    watchdog = setTimeout(() => state.stuck = true, PATIENCE);
  }

  async function run(compiled: Compiled | Promise<Compiled>): Promise<void> {
    reset();
    state.phase = "starting";
    const own = worker = new Worker(
      new URL("./runner/worker.ts", import.meta.url),
      { type: "module" },
    );
    own.onmessage = ({ data }) => own === worker && receive(data);
    own.onerror = () =>
      own === worker && refuse("Cannot load the runner: reload the page");
    try {
      const program = await compiled;
      if (own === worker) send({ type: "run", program });
    } catch (error) {
      if (own === worker) refuse((error as Error).message);
    }
  }

  function halt(): void {
    if (state.phase !== "running") return;
    state.phase = "halting";
    send({ type: "halt" });
  }

  function stop(): void {
    if (worker) end("stopped");
  }

  onUnmounted(reset);

  return {
    state,
    active: computed(() =>
      ["starting", "running", "halting"].includes(state.phase)
    ),
    status: computed(() =>
      state.stuck ? "Not yielding: only Stop can end it" : STATUS[state.phase]
    ),
    run,
    halt,
    stop,
    reset,
  };
}
