import assert from "node:assert/strict";
import { it } from "node:test";
import { explore } from "@espalier/core/testing";

/** What `console.warn` is given while `body` runs. */
export async function warningsOf(body) {
  const { warn } = console;
  const warnings = [];
  console.warn = (text) => warnings.push(text);
  try {
    await body(warnings);
  } finally {
    console.warn = warn;
  }
  return warnings;
}

/** A test that is halted at each of its waits in turn, and fails if any is left out. */
export function atEveryWait(title, body, options = {}) {
  it(title, async () => {
    const search = () => explore(body, { halts: true, runs: 30, ...options });
    assert.deepEqual(await warningsOf(search), []);
  });
}
