// The application. It touches no file, clock or terminal: it says what it needs, and main.ts or a test provides that.
import { createContext, createEffect, type Operation } from "@espalier/core";

/** Where the lines of the list are kept. */
export interface Store {
  load(): Operation<string[], typeof refuse>;
  save(lines: string[]): Operation<void, typeof refuse>;
}

export const Storage = createContext<Store, "storage">("storage");

/** The date, as 2030-01-31. */
export const today = createEffect<() => string, "today">("today");

export const log = createEffect<(line: string) => void, "log">("log");

/** Gives up, with a reason for the user. */
export const refuse = createEffect<(reason: string) => never, "refuse">(
  "refuse",
);

export const USAGE =
  "Usage: todo [list | add <text> | done <number> | remove <number>]";

export function* todo([command = "list", ...rest]: string[]) {
  if (command === "list" && rest.length === 0) yield* list();
  else if (command === "add") yield* add(rest.join(" "));
  else if (command === "done" && rest.length === 1) yield* done(rest[0]);
  else if (command === "remove" && rest.length === 1) yield* remove(rest[0]);
  else if (["help", "--help", "-h"].includes(command)) yield* log(USAGE);
  else {yield* refuse(
      `Cannot understand "${[command, ...rest].join(" ")}". ${USAGE}`,
    );}
}

function* list() {
  const tasks = tasksIn(yield* (yield* Storage.expect()).load());
  if (tasks.length === 0) yield* log("Nothing to do");
  for (const [index, task] of tasks.entries()) {
    yield* log(`${index + 1}. [${task.done ? "x" : " "}] ${task.text}`);
  }
}

function* add(words: string) {
  // A task is one line.
  const text = words.replace(/\s+/g, " ").trim();
  if (!text) yield* refuse("Cannot add an empty task: give its text after add");
  const storage = yield* Storage.expect();
  const lines = [...yield* storage.load(), `${yield* today()} ${text}`];
  yield* storage.save(lines);
  yield* log(`Added ${tasksIn(lines).length}: ${text}`);
}

function* done(number: string) {
  const storage = yield* Storage.expect();
  const lines = yield* storage.load();
  const task = yield* pick(lines, number);
  if (task.done) return yield* log(`Already done: ${task.text}`);
  const finished = `x ${yield* today()} ${lines[task.line].trim()}`;
  yield* storage.save(lines.with(task.line, finished));
  yield* log(`Done: ${task.text}`);
}

function* remove(number: string) {
  const storage = yield* Storage.expect();
  const lines = yield* storage.load();
  const task = yield* pick(lines, number);
  yield* storage.save(lines.toSpliced(task.line, 1));
  yield* log(`Removed: ${task.text}`);
}

interface Task {
  /** Its index among the lines, some of which may be blank. */
  line: number;
  done: boolean;
  text: string;
}

/** Each line that is not blank is a task: an `x` if it is done, its dates, then its text. */
function tasksIn(lines: string[]): Task[] {
  return lines.flatMap((content, line) => {
    const trimmed = content.trim();
    const done = /^x\s/.test(trimmed);
    const prefix = done
      ? /^x\s+(\d{4}-\d\d-\d\d\s+){0,2}/
      : /^\d{4}-\d\d-\d\d\s+/;
    return trimmed ? [{ line, done, text: trimmed.replace(prefix, "") }] : [];
  });
}

function* pick(
  lines: string[],
  number: string,
): Operation<Task, typeof refuse> {
  const tasks = tasksIn(lines);
  const task = /^\d+$/.test(number) ? tasks[Number(number) - 1] : undefined;
  const remedy = tasks.length > 0
    ? `give a number from 1 to ${tasks.length}`
    : "the list is empty";
  return task ?? (yield* refuse(`Cannot find task "${number}": ${remedy}`));
}
