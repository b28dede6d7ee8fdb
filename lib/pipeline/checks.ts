import { refusal } from "../base/mod.ts";

/** Checks that options are an object with no misspelt name, and gives an empty one for none. */
export function checkOptions<Options extends object>(
  action: string,
  options: Options | undefined,
  ...names: (keyof Options & string)[]
): Partial<Options> {
  if (options === undefined) return {};
  const shape = `{ ${names.join(", ")} }`;
  if (typeof options !== "object" || options === null) {
    throw refusal(action, `options must be an object, as ${shape}`, options);
  }
  for (const name of Object.keys(options)) {
    if (!(names as string[]).includes(name)) {
      throw refusal(action, `the options are ${shape}`, name);
    }
  }
  return options;
}

/** `Infinity` is no limit. */
export function checkLimit(
  action: string,
  name: string,
  limit: number,
  least = 1,
): void {
  if (limit >= least && (limit === Infinity || Number.isInteger(limit))) return;
  const rule = `${name} must be a whole number, ${least} or more, or Infinity`;
  throw refusal(action, rule, limit);
}

export function checkTime(action: string, name: string, time: number): void {
  if (typeof time === "number" && time >= 0) return;
  throw refusal(action, `${name} must be milliseconds, 0 or more`, time);
}

export function checkChoice<T>(
  action: string,
  name: string,
  value: T,
  choices: readonly T[],
): void {
  if (choices.includes(value)) return;
  const list = choices.map((choice) => JSON.stringify(choice)).join(" or ");
  throw refusal(action, `${name} must be ${list}`, value);
}

/** Checks a callback that gives one result. */
export function checkCallback(action: string, fn: unknown): void {
  if (typeof fn !== "function") {
    throw refusal(action, "expected a function", fn);
  }
  if (Reflect.get(fn, Symbol.toStringTag) === "AsyncGeneratorFunction") {
    throw new TypeError(
      `Cannot ${action} with an async generator: write an async function, or use flatMap() for several items`,
    );
  }
}

export function checkReducer(action: string, fn: unknown, count: number): void {
  checkCallback(action, fn);
  if (count > 1) return;
  throw new TypeError(
    `Cannot ${action} without a total to start from: write ${action}(fn, initial)`,
  );
}

export function checkEncoding(encoding: string): void {
  try {
    new TextDecoder(encoding);
  } catch {
    throw refusal(
      "split lines",
      'encoding must be one that TextDecoder knows, such as "utf-8" or "windows-1252"',
      encoding,
    );
  }
}
