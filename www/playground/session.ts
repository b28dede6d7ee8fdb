import { computed, onUnmounted, shallowReactive } from "vue";
import {
  type Command,
  type Compiled,
  type Line,
  MOST_LINES,
  type Outcome,
  type Report,
} from "./runner/protocol.ts";

/** A worker that has not yielded for this many milliseconds is in a loop that never waits. */
const PATIENCE = 1500;

type Phase = "idle" | "starting" | "running" | "halting" | "stopped" | Outcome;

type View = Pick<Report, "lines" | "tree" | "hidden">;

interface State extends View {
  phase: Phase;
  stuck: boolean;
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

/** After a gap the older lines go, so that what is shown has no holes. */
function append(older: Line[], newer: Line[]): Line[] {
  if (newer.length === 0) return older;
  const follows = older.at(-1)?.number === newer[0].number - 1;
  return [...follows ? older : [], ...newer].slice(-MOST_LINES);
}

/** Runs one program at a time, each in a fresh worker, for as long as the component is mounted. */
export function useSession() {
  const state = shallowReactive(blank("idle"));
  let worker: Worker | undefined;
  let watchdog: ReturnType<typeof setTimeout> | undefined;
  /**
   * Reports wait here for the next frame. A worker in a loop cannot be told to
   * slow down, so a page that drew each report could fall ever further behind.
   */
  let undrawn: View | undefined;

  const send = (command: Command): void => worker?.postMessage(command);

  function draw(): void {
    Object.assign(state, undrawn);
    undrawn = undefined;
  }

  function end(phase: Phase): void {
    draw();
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
    end("failed");
    state.lines = [{ number: 1, time: 0, kind: "error", text }];
  }

  function receive({ lines, tree, hidden, yielded, outcome }: Report): void {
    if (!undrawn) requestAnimationFrame(draw);
    undrawn = { lines: append((undrawn ?? state).lines, lines), tree, hidden };
    if (outcome) return end(outcome);
    if (!yielded) return;
    state.stuck = false;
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
