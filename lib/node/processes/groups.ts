import { process, timers } from "../builtins.ts";
import type { Group, Platform } from "./platform.ts";
import { posix } from "./posix.ts";
import { windows } from "./windows.ts";

export const platform: Platform = process.platform === "win32"
  ? windows
  : posix;

const LONGEST_POLL = 25;

/** Resolves when no member of `group` is left. No event tells when a grandchild ends, so this polls. */
export async function emptied(group: Group): Promise<void> {
  let delay = 1;
  while (group.hasSurvivors()) {
    await new Promise<void>((resolve) => timers.setTimeout(resolve, delay));
    delay = Math.min(delay * 2, LONGEST_POLL);
  }
}
