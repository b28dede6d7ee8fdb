import { refusal } from "../base/mod.ts";

/** Refuses an unknown option. One that was meant for `node:child_process`, such as `timeout`, must not be ignored in silence. */
export function checkOptions(
  action: string,
  options: object,
  known: readonly string[],
): void {
  if (typeof options !== "object" || !options || Array.isArray(options)) {
    throw refusal(action, "options must be an object", options);
  }
  for (const name of Object.keys(options)) {
    if (known.includes(name)) continue;
    throw refusal(action, `the options are ${known.join(", ")}`, name);
  }
}

export function checkFlag(action: string, name: string, flag: unknown): void {
  if (typeof flag === "boolean") return;
  throw refusal(action, `${name} must be true or false`, flag);
}
