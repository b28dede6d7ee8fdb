/** Runs one case: once undisturbed, then again with a fault at each step. */
import { now, type Operation, run, type Task } from "@espalier/core";
import { addObserver, removeObserver } from "../../lib/inspect/observers.ts";
import { CLOCK, type Clock } from "../../lib/kernel/clock.ts";
import { Lane } from "../../lib/kernel/priority.ts";
import { kernel, type Observer } from "../../lib/kernel/state.ts";
import { seededRandom } from "../../lib/testing/random.ts";
import { nextTurn } from "../../lib/testing/real-time.ts";
import { VirtualClock } from "../../lib/testing/virtual-clock.ts";
import { Flow, Region, World } from "./model.ts";
import { type Case, print } from "./program.ts";
import { compile } from "./statements.ts";
import { body, type Code, halt, runIn } from "./steps.ts";

const FAULTS = ["halt the root", "halt a task", "crash a scope"] as const;

interface Fault {
  step: number;
  kind: typeof FAULTS[number];
  /** Which task or scope, as a fraction of those that are live. */
  target: number;
  /** Whether anyone waits for the halt. */
  watched: boolean;
}

/** A longer run is taken to be endless. */
const MOST_STEPS = 100_000;
/** In a run longer than this, the faults are spread over it. */
const MOST_FAULTS = 200;
/** Promise callbacks that the library may chain before it acts. */
const TICKS = 12;

const crash = compile([{ kind: "throw", variant: 3, blocks: [] }]);

export const totals = { programs: 0, runs: 0 };

function* collect(world: World, outcome: Operation<unknown>): Operation<void> {
  try {
    yield* outcome;
  } catch (error) {
    world.report(error);
  }
}

function* collectRoot(world: World, root: Region): Operation<void> {
  try {
    if ((yield* root.task!) !== root || !root.completed) {
      world.broke("a task gave something other than its body's result");
    }
  } catch (error) {
    if (!(root.mustStop && String(Object(error).name) === "HaltError")) {
      world.report(error);
    }
  }
  if (!root.closed) world.broke("a task settled before it had closed");
}

function* drain(world: World): Operation<void> {
  yield* world.semaphore.run(now);
  world.queue.close();
  while (!(yield* world.queue.next()).done) world.taken++;
}

function countingClock(
  world: World,
): Clock<ReturnType<VirtualClock["setTimer"]>> {
  return {
    now: () => world.clock.now(),
    setTimer(callback, delay) {
      world.timers++;
      return world.clock.setTimer(() => (world.timers--, callback()), delay);
    },
    clearTimer(timer) {
      world.timers--;
      world.clock.clearTimer(timer);
    },
  };
}

class Trial implements Observer {
  readonly world: World;
  readonly root = new Region(undefined, undefined);
  readonly #faults: Fault[];
  steps = 0;

  constructor(order: number, faults: Fault[]) {
    const shuffle = order ? seededRandom(order, 1) : undefined;
    this.world = new World(new VirtualClock(shuffle));
    this.#faults = faults;
  }

  start(code: Code, order: number): void {
    const flow = new Flow(this.world, this.root);
    flow.isBody = true;
    flow.inline = false;
    this.root.task = run(() => {
      const fiber = kernel.current!;
      fiber.ownEnv().set(CLOCK, countingClock(this.world));
      if (order) fiber.lane = new Lane(seededRandom(order, 2));
      // `run` returns only when everything waits, and a fault may come before that.
      this.root.task = fiber.owner as unknown as Task<unknown>;
      return body(flow, code);
    });
    run(() => collectRoot(this.world, this.root));
  }

  settled(fiber: { failures: unknown }): void {
    const region = this.world.tasks.get(fiber);
    if (region) this.world.settled(region, fiber.failures !== undefined);
  }

  stepped(): void {
    const step = this.steps++;
    if (step > MOST_STEPS) throw new Error("the run did not end");
    for (const fault of this.#faults) {
      if (fault.step === step) this.#inject(fault);
    }
  }

  #inject({ kind, target, watched }: Fault): void {
    const { world, root } = this;
    const live = world.regions.filter((region) =>
      !region.closed && (kind === "crash a scope" || region.task)
    );
    const region = kind === "halt the root"
      ? root
      : live[Math.floor(target * live.length)];
    if (!region) return;
    if (kind === "crash a scope") return runIn(region, crash);
    const halted = halt(world, region);
    if (watched) run(() => collect(world, halted));
  }

  /** Fires timers until there are none. Returns early, with a promise, if the host has to run first. */
  advance(): Promise<void> | undefined {
    const { world } = this;
    for (;;) {
      if (kernel.overdue) return new Promise(nextTurn);
      if (world.needsTicks) return this.#tick();
      const timersLeft = world.clock.untilNext() !== Infinity;
      world.checkAtRest(timersLeft);
      if (timersLeft) world.clock.fireNext();
      else if (this.root.closed || this.root.mustStop) return;
      // What is left waits for ever, as a server does.
      else halt(world, this.root);
    }
  }

  async #tick(): Promise<void> {
    this.world.needsTicks = false;
    for (let tick = 0; tick < TICKS; tick++) await null;
  }

  finish(): void {
    const { world } = this;
    if (!this.root.closed) return world.broke("the run did not end");
    if (
      world.regions.some(({ isFinalizer, closed }) => !isFinalizer && !closed)
    ) {
      world.broke("a task outlived the root");
    }
    if (kernel.gate) world.broke("a closed scope was kept as paused");
    world.checkAtEnd();
  }
}

let lastTurn = 0;

async function attempt(
  given: Case,
  code: Code,
  faults: Fault[],
): Promise<number> {
  // Within a time slice the scheduler does not pause, so runs repeat exactly.
  if (performance.now() - lastTurn > 5) {
    await new Promise<void>(nextTurn);
    lastTurn = performance.now();
  }
  const trial = new Trial(given.order, faults);
  const { world } = trial;
  totals.runs++;
  addObserver(trial);
  try {
    trial.start(code, given.order);
    for (let pause; (pause = trial.advance());) await pause;
    trial.finish();
  } finally {
    removeObserver(trial);
  }
  if (world.broken.size === 0 && (world.holder || world.put > 0)) {
    const drained = run(() => drain(world));
    while (kernel.overdue) await new Promise<void>(nextTurn);
    if (world.taken !== world.put || Reflect.get(drained, "fiber")) {
      world.broke("a permit or an item was lost");
    }
  }
  if (world.broken.size === 0) return trial.steps;
  // Whatever a stuck run left paused would fail every run after it.
  kernel.gate = undefined;
  const injected = faults.map(({ kind, step, target, watched }) =>
    `${kind} at step ${step} (target ${target.toFixed(2)}, watched ${watched})`
  );
  throw new Error([
    `Broken: ${[...world.broken].join("; ")}`,
    `Program: ${print(given.body)}`,
    `Order: ${given.order || "as run has it"}`,
    `Faults: ${injected.join("; ") || "none"}`,
  ].join("\n"));
}

/** Throws if any run of the case breaks a rule. */
export async function execute(given: Case): Promise<void> {
  const code = compile(given.body);
  const random = seededRandom(given.faults, 3);
  const faultAt = (step: number): Fault => ({
    step,
    kind: FAULTS[Math.floor(random() * FAULTS.length)],
    target: random(),
    watched: random() < 0.5,
  });
  totals.programs++;
  // The last step is the watcher's, after the program has ended.
  const steps = await attempt(given, code, []) - 1;
  const stride = Math.ceil(steps / MOST_FAULTS);
  for (let step = 0; step < steps; step += stride) {
    const faults = [faultAt(step)];
    // A second fault lands in the teardown that the first began.
    if (random() < 0.5) {
      faults.push(faultAt(step + 1 + Math.floor(random() * 5)));
    }
    await attempt(given, code, faults);
  }
}
