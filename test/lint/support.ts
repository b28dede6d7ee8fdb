import dropped from "./cases/dropped.ts";
import entries from "./cases/entries.ts";
import lifetimes from "./cases/lifetimes.ts";
import loops from "./cases/loops.ts";
import names from "./cases/names.ts";

/** What a case can use without importing it. */
const IMPORTS = `import { ${
  `acquire action all allSettled call createChannel createContext createEffect
  createPipe createQueue createScope createSemaphore createSignal each ensure
  exit global interval lift map provide race resource retry run scoped shield
  sleep spawn suspend timeout until useAbortSignal useScope withResolvers`
    .split(/\s+/).join(", ")
} } from "@espalier/core";`;

/**
 * A source and what is to be found in it. A line that ends in `//! rule` has
 * one finding of that rule, and one that ends in `//? rule` has it only with
 * type information. A line that ends in `//! rule => code` is fixed to `code`.
 * No other line has a finding or changes.
 */
export function toCase([title, source]: [string, string], index: number) {
  const own = /^\s*(import .*|.* require\()"(\w+:)?@espalier/m.test(source);
  const lines = `${own ? "" : IMPORTS}${source}`.split("\n")
    .map((line) => /^(.*?)(?: \/\/([!?]) (\S+)(?: => (.*))?)?$/.exec(line));
  const applies = (mark, typed) => mark === "!" || typed && mark === "?";
  return {
    title,
    file: `case-${index}.${title.startsWith("JavaScript") ? "js" : "ts"}`,
    text: lines.map(([, code]) => code).join("\n"),
    findings: (typed = false) =>
      lines.flatMap(([, , mark, rule], at) =>
        applies(mark, typed) ? [`${at + 1} espalier/${rule}`] : []
      ),
    fixed: (typed = false) =>
      lines.map(([, code, mark, , fix]) =>
        fix && applies(mark, typed) ? code.replace(/\S.*/, () => fix) : code
      ).join("\n"),
  };
}

export const cases = [dropped, entries, lifetimes, loops, names]
  .flatMap(Object.entries).map(toCase);

/** Findings as `[line, rule]`, in the form and order of a case's. */
export const listed = (findings) =>
  findings.toSorted(([a], [b]) => a - b).map((finding) => finding.join(" "));
