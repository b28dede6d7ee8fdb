import process from "node:process";
import { exit, main, provide } from "@espalier/core";
import { log, refuse, Storage, today, todo } from "./app.ts";
import { fileStore } from "./file-store.ts";

/** Keeps a task's text from being taken for commands to the terminal. */
const printable = (text: string): string =>
  text.replace(/(?!\t)\p{Cc}/gu, "\ufffd");

function localDate(): string {
  const now = new Date();
  const local = now.getTime() - now.getTimezoneOffset() * 60_000;
  return new Date(local).toISOString().slice(0, 10);
}

await main(function* (args) {
  // Leave out any of these bindings, and this file does not compile.
  const refusal = yield* provide(
    () => todo(args),
    Storage.of(fileStore(process.env.TODO_FILE || "todo.txt")),
    today.handle(localDate),
    log.handle((line) => console.log(printable(line))),
    refuse.escape((reason) => ({ reason })),
  );
  if (refusal) yield* exit(1, printable(refusal.reason));
});
