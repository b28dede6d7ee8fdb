/** Runs one case: once undisturbed, then again with a fault at each step. */
import { now, type Operation, run, type Task } from "@espalier/core";
import {
  afterTurn,
  CLOCK,
  type Clock,
  type FiberRef,
  inspection,
  type Observer,
  shuffleOrder,
} from "../../lib/kernel/mod.ts";
import { kernel } from "../../lib/kernel/state.ts";
import { seededRandom } from "../../lib/testing/random.ts";
import { VirtualClock } from "../../lib/testing/virtual-clock.ts";
import { onClock } from "../support.ts";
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
/** No task that has waited fewer times in a row is held, whatever the clock says. */
const SHORTEST_LOOP = 64;
/** Promise callbacks that the library may chain before it acts. */
const TICKS = 12;

const crash = compile([{ kind: "throw", variant: 3, blocks: [] }]);

export const totals = { programs: 0, runs: 0, compared: 0 };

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
  /** Whether a task has waited often enough in a row that a slow clock would hold it. */
  loops = false;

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
      if (order) shuffleOrder(fiber, seededRandom(order, 2));
      // `run` returns only when everything waits, and a fault may come before that.
      this.root.task = fiber.owner as unknown as Task<unknown>;
      return body(flow, code);
    });
    run(() => collectRoot(this.world, this.root));
  }

  settled(fiber: FiberRef): void {
    // `map` starts its next item as one ends, which counts as a wait of its caller's and is not announced.
    this.passing(Object(inspection.fiberOf(inspection.parentOf(fiber))));
    const region = this.world.tasks.get(fiber);
    if (region) this.world.settled(region, fiber.failures !== undefined);
  }

  started(fiber: { links: number }): void {
    this.loops ||= fiber.links >= SHORTEST_LOOP;
  }

  passing(fiber: { waits: number }): void {
    this.loops ||= fiber.waits >= SHORTEST_LOOP;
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
      // The callback that the kernel was in has ended.
      world.trace?.push(`at rest at ${world.clock.now()}`);
      if (kernel.burst.held > 0) {
        if (!this.loops) world.broke("a task was held that was not looping");
        return new Promise(afterTurn);
      }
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
    if (kernel.pauses) world.broke("a closed scope was kept as paused");
    world.checkAtEnd();
  }
}

async function attempt(
  given: Case,
  code: Code,
  faults: Fault[],
  trace?: unknown[],
): Promise<Trial> {
  // Now and then the host gets a turn, to print progress and to free what has ended.
  if (totals.runs % 256 === 0) await new Promise<void>(afterTurn);
  const trial = new Trial(given.order, faults);
  const { world } = trial;
  world.trace = trace;
  totals.runs++;
  inspection.addObserver(trial);
  try {
    trial.start(code, given.order);
    for (let pause; (pause = trial.advance());) await pause;
    trial.finish();
  } finally {
    inspection.removeObserver(trial);
  }
  if (world.broken.size === 0 && (world.holder || world.put > 0)) {
    const drained = run(() => drain(world));
    while (kernel.burst.held > 0) await new Promise<void>(afterTurn);
    if (world.taken !== world.put || Reflect.get(drained, "fiber")) {
      world.broke("a permit or an item was lost");
    }
  }
  if (world.broken.size === 0) return trial;
  // Whatever a stuck run left paused would fail every run after it.
  kernel.pauses = undefined;
  throw verdict([...world.broken], given, faults);
}

function verdict(broken: string[], given: Case, faults: Fault[]): Error {
  const injected = faults.map(({ kind, step, target, watched }) =>
    `${kind} at step ${step} (target ${target.toFixed(2)}, watched ${watched})`
  );
  return new Error([
    `Broken: ${broken.join("; ")}`,
    `Program: ${print(given.body)}`,
    `Order: ${given.order || "as run has it"}`,
    `Faults: ${injected.join("; ") || "none"}`,
  ].join("\n"));
}

/** Runs the case on a host whose clock stands still, and on one whose clock jumps at every reading. Gives the number of steps. */
async function compareClocks(
  given: Case,
  code: Code,
  faults: Fault[],
): Promise<number> {
  const [still, jumping] = [[], []];
  const { steps, loops } = await onClock(
    0,
    () => attempt(given, code, faults, still),
  );
  await onClock(50, () => attempt(given, code, faults, jumping));
  if (loops) return steps;
  totals.compared++;
  if (still.join() === jumping.join()) return steps;
  throw verdict(["the order depended on the host's clock"], given, faults);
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
  const steps = await compareClocks(given, code, []) - 1;
  const stride = Math.ceil(steps / MOST_FAULTS);
  const middle = stride * Math.floor(steps / stride / 2);
  for (let step = 0; step < steps; step += stride) {
    const faults = [faultAt(step)];
    // A second fault lands in the teardown that the first began.
    if (random() < 0.5) {
      faults.push(faultAt(step + 1 + Math.floor(random() * 5)));
    }
    // One of the disturbed runs is compared too.
    const run = step === middle ? compareClocks : attempt;
    await run(given, code, faults);
  }
}
