import { parseArgs } from "node:util";
import { exit, type Operation } from "@espalier/core";

export interface Range {
  readonly default: number;
  readonly min: number;
  readonly max: number;
}

/** Reads `--name number` options. A mistake ends the program with status 2. */
export function* readOptions<Name extends string>(
  args: string[],
  ranges: Record<Name, Range>,
): Operation<Record<Name, number>> {
  const entries = Object.entries<Range>(ranges);
  const options = Object.fromEntries(
    entries.map(([name]) => [name, { type: "string" as const }]),
  );
  try {
    const { values } = parseArgs({ args, options });
    return Object.fromEntries(
      entries.map(([name, range]) => [name, read(name, values[name], range)]),
    ) as Record<Name, number>;
  } catch (error) {
    const usage = entries.map(([name, range]) =>
      `[--${name} ${range.default}]`
    );
    return yield* exit(
      2,
      `${(error as Error).message}\nOptions: ${usage.join(" ")}`,
    );
  }
}

function read(name: string, text: string | undefined, range: Range): number {
  if (text === undefined) return range.default;
  const value = Number(text);
  if (/^\d+$/.test(text) && value >= range.min && value <= range.max) {
    return value;
  }
  throw new Error(
    `--${name} must be a whole number from ${range.min} to ${range.max}, received ${
      JSON.stringify(text)
    }`,
  );
}
