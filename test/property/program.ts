/** Random programs, as data: how they are made, shrunk and printed. */
import fc from "fast-check";

/** For each kind of statement: how many blocks it holds, and how common it is. */
const KINDS = {
  sleep: [0, 14],
  lift: [0, 3],
  action: [0, 5],
  until: [0, 2],
  foreign: [0, 2],
  suspend: [0, 2],
  spin: [0, 0.1],
  chain: [0, 0.1],
  send: [0, 2],
  using: [0, 2],
  throw: [0, 8],
  join: [0, 3],
  haltChild: [0, 4],
  haltAbove: [0, 2],
  escape: [0, 2],
  put: [0, 2],
  take: [0, 2],
  pause: [0, 1],
  runLate: [0, 1],
  finally: [2, 14],
  catch: [2, 7],
  loop: [1, 3],
  handWritten: [1, 1],
  with: [1, 2],
  shield: [1, 4],
  ensure: [1, 7],
  acquire: [2, 4],
  call: [1, 4],
  scoped: [1, 3],
  provide: [1, 1],
  factory: [2, 2],
  escapable: [1, 2],
  handler: [1, 1],
  spawn: [1, 12],
  scopeRun: [1, 2],
  createScope: [2, 1],
  supervisor: [2, 2],
  resource: [2, 5],
  all: [2, 4],
  race: [2, 4],
  allSettled: [2, 2],
  timeout: [1, 2],
  withSignal: [1, 1],
  retry: [1, 2],
  recover: [2, 1],
  map: [1, 2],
  semaphore: [1, 2],
  rateLimiter: [1, 1],
  pipe: [1, 1],
  each: [1, 2],
  listen: [1, 2],
  channel: [1, 1],
} as const;

export type Kind = keyof typeof KINDS;

export interface Statement {
  kind: Kind;
  /** Picks among the forms of the statement: a delay, a target, plain or async. */
  variant: number;
  blocks: Block[];
}

export type Block = Statement[];

export interface Case {
  body: Block;
  /** Seeds the order of tasks and timers. 0 is the order of `run`. */
  order: number;
  /** Seeds the choice of a fault for each step. */
  faults: number;
}

/** Every count of forms divides this. */
const VARIANTS = 12;

const LOTTERY = Object.entries(KINDS).flatMap(([kind, [, weight]]) =>
  Array<Kind>(weight * 10).fill(kind as Kind)
);

function draw<T>(random: fc.Random, items: readonly T[]): T {
  return items[random.nextInt(0, items.length - 1)];
}

function generateBlock(random: fc.Random, kinds: Kind[], size: number): Block {
  const block: Block = [];
  if (size === 0 && random.nextBoolean()) {
    const kind = draw<Kind>(random, ["sleep", "sleep", "sleep", "throw"]);
    return [{ kind, variant: random.nextInt(0, VARIANTS - 1), blocks: [] }];
  }
  while (size-- > 0) {
    const kind = draw(random, kinds);
    const blocks: Block[] = [];
    // Big parts are drawn first, so each is put in at random.
    while (blocks.length < KINDS[kind][0]) {
      const inner = random.nextInt(0, size);
      const place = random.nextInt(0, blocks.length);
      size -= inner;
      blocks.splice(place, 0, generateBlock(random, kinds, inner));
    }
    const variant = random.nextInt(0, VARIANTS - 1);
    block.splice(random.nextInt(0, block.length), 0, { kind, variant, blocks });
  }
  // Nothing after one of these would run.
  const ends = ({ kind }: Statement) =>
    +(kind === "throw" || kind === "escape");
  return block.sort((a, b) => ends(a) - ends(b));
}

/** Most programs use only a few kinds, since a fault often needs rare ones to meet. */
function generateProgram(random: fc.Random, size: number): Block {
  let kinds = LOTTERY;
  if (random.nextInt(0, 3) > 0) {
    kinds = ["sleep", "finally", "spawn"];
    for (let more = random.nextInt(2, 7); more > 0; more--) {
      kinds.push(draw(random, LOTTERY));
    }
  }
  const body = generateBlock(random, kinds, size);
  return kinds !== LOTTERY && kinds.includes("escape")
    ? [{ kind: "escapable", variant: 0, blocks: [body] }]
    : body;
}

function* smallerBlocks(block: Block): Generator<Block> {
  for (const [index, statement] of block.entries()) {
    const swap = (...others: Block) => block.toSpliced(index, 1, ...others);
    const { kind, variant, blocks } = statement;
    yield swap();
    for (const inner of blocks) yield swap(...inner);
    for (const [place, inner] of blocks.entries()) {
      for (const smaller of smallerBlocks(inner)) {
        yield swap({ kind, variant, blocks: blocks.with(place, smaller) });
      }
    }
    if (kind !== "sleep") yield swap({ kind: "sleep", variant: 0, blocks: [] });
    for (let lower = 0; lower < variant; lower++) {
      yield swap({ kind, variant: lower, blocks });
    }
  }
}

function* smallerCases(given: Case): Generator<Case> {
  if (given.order !== 0) yield { ...given, order: 0 };
  for (const body of smallerBlocks(given.body)) yield { ...given, body };
  // Removing a statement moves the faults to other steps, so others are tried too.
  for (const body of smallerBlocks(given.body)) {
    for (let faults = 0; faults < 8; faults++) yield { ...given, body, faults };
  }
}

/** Made by hand because `fc.letrec` costs more than running the program, and cannot lift a block out of its statement. */
class Cases extends fc.Arbitrary<Case> {
  readonly #largest: number;

  constructor(largest: number) {
    super();
    this.#largest = largest;
  }

  generate(random: fc.Random): fc.Value<Case> {
    return new fc.Value({
      body: generateProgram(random, random.nextInt(3, this.#largest)),
      order: random.nextBoolean() ? 0 : random.nextInt(1, 2 ** 30),
      faults: random.nextInt(0, 2 ** 30),
    }, undefined);
  }

  canShrinkWithoutContext(_value: unknown): _value is Case {
    return true;
  }

  shrink(given: Case): fc.Stream<fc.Value<Case>> {
    return fc.stream(smallerCases(given)).map((smaller) =>
      new fc.Value(smaller, undefined)
    );
  }
}

/** Programs of up to `largest` statements. */
export function cases(largest: number): fc.Arbitrary<Case> {
  return new Cases(largest);
}

export function print(block: Block): string {
  return block.map(({ kind, variant, blocks }) =>
    `${kind}(${variant})${
      blocks.map((inner) => ` { ${print(inner)} }`).join("")
    }`
  ).join("; ");
}

/** Reads what `print` wrote, so that a program which once failed can be kept. */
export function parse(text: string): Block {
  const open: Block[] = [[]];
  for (const [token, kind, variant] of text.matchAll(/(\w+)\((\d+)\)|[{}]/g)) {
    const block = open.at(-1)!;
    if (token === "}") open.pop();
    else if (token === "{") {
      open.push([]);
      block.at(-1)!.blocks.push(open.at(-1)!);
    } else block.push({ kind: kind as Kind, variant: +variant, blocks: [] });
  }
  return open[0];
}
