/**
 * The ways in which runners differ. `node:test` and Vitest take a test's options
 * before its body, and abort a signal when it times out. Jest, Mocha and bun:test
 * do neither. None of them says its name, so each is known by what it has.
 *
 * @module
 */
import { refusal } from "../base/mod.ts";
import type { Runner } from "./runner.ts";

/** A runner's `it`, `it.skip` or `it.only`. */
export type Declaration = (...args: never[]) => unknown;

export interface Dialect {
  /** Whether only its `afterEach` hook shows that the runner has given up on a test. */
  readonly givesUpSilently: boolean;
  declare(
    it: Declaration,
    name: unknown,
    options: object,
    test: () => Promise<void>,
  ): void;
}

const usual: Dialect = {
  givesUpSilently: false,
  declare: (it, ...args) => Reflect.apply(it, undefined, args),
};

const bun: Dialect = {
  givesUpSilently: true,
  declare: (it, name, options, test) =>
    Reflect.apply(it, undefined, [name, test, options]),
};

const jest: Dialect = {
  givesUpSilently: true,
  declare(it, name, options, test): void {
    checkKnown("Jest", options, ["timeout"]);
    Reflect.apply(it, undefined, [name, test, Reflect.get(options, "timeout")]);
  },
};

const mocha: Dialect = {
  givesUpSilently: true,
  declare(it, name, options, test): void {
    checkKnown("Mocha", options, ["timeout", "retries", "slow"]);
    const declared = Reflect.apply(it, undefined, [name, test]);
    for (const [option, value] of Object.entries(options)) {
      if (value !== undefined) declared[option](value);
    }
  },
};

export function dialectOf({ it }: Runner): Dialect {
  if ("failing" in it) return "skipIf" in it ? bun : jest;
  // Mocha's `it` is bare, but its bdd and tdd interfaces each leave a global that is theirs alone.
  const inMocha = "xspecify" in globalThis || "suiteTeardown" in globalThis;
  return inMocha && !("todo" in it) ? mocha : usual;
}

function checkKnown(runner: string, options: object, known: string[]): void {
  for (const option of Object.keys(options)) {
    if (known.includes(option)) continue;
    const rule = `${runner} takes no option but ${known.join(", ")}`;
    throw refusal("declare a test", rule, option);
  }
}
