import { infer } from "./effects.ts";

const path = "plan.md";
const SCRIPT: [name: string, input: Record<string, string>][] = [
  ["list_files", { path: "." }],
  ["write_file", { path, text: "- [ ] Prune the pear\n- [ ] Tie it in\n" }],
  ["edit_file", { path, old: "[ ] Prune", new: "[x] Prune" }],
  ["read_file", { path }],
];

/** Stands in for a model. Whatever the task, it makes the same calls and then quotes the last result. */
export const scriptedModel = infer.handle((messages) => {
  const step = messages
    .slice(messages.findLastIndex(({ role }) => role === "user"))
    .filter(({ role }) => role === "assistant").length;
  if (step >= SCRIPT.length) {
    const { text } = messages.at(-1)!;
    return { text: `[scripted] ${path} now reads:\n${text}`, calls: [] };
  }
  const [name, input] = SCRIPT[step];
  const id = `scripted-${messages.length}`;
  return { text: "", calls: [{ id, name, arguments: JSON.stringify(input) }] };
});
