// The server under load, in a process of its own so that the heap is its alone.
// It prints its origin, then a `Reading` for each line of input, until that ends.
// The line "collect" makes it collect its garbage first.
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import process from "node:process";
import { main, once, type Operation, provide } from "@espalier/core";
import { snapshot, type TaskSnapshot } from "@espalier/core/inspect";
import { from } from "@espalier/core/stream";
import { Log } from "../log.ts";
import type { Handler } from "../request.ts";
import { routes } from "../routes.ts";
import { useServer } from "../server.ts";
import { Store, useStore } from "../store.ts";

export interface Reading {
  /** Handlers that were stopped before they had answered. */
  readonly stopped: number;
  readonly tasks: number;
  /** Bytes in use. */
  readonly heap: number;
  /** Microseconds of processor time. */
  readonly cpu: number;
}

/** Longer than any run, so that only a disconnect can stop a handler. */
const DEADLINE = 86_400_000;

let stopped = 0;

const counted: Handler = function* () {
  let answered = false;
  try {
    const reply = yield* routes();
    answered = true;
    return reply;
  } finally {
    if (!answered) stopped++;
  }
};

/** The two routes that the load uses, with nothing but `node:http`. */
function* servePlain(): Operation<string> {
  let count = 0;
  const http = createServer((request, response) => {
    const id = ++count;
    const url = new URL(request.url!, "http://localhost");
    const answer = (): void => {
      response.setHeader("content-type", "application/json");
      response.end(JSON.stringify({ id }));
    };
    if (url.pathname === "/") return answer();
    const timer = setTimeout(answer, Number(url.searchParams.get("ms")));
    response.on("close", () => {
      clearTimeout(timer);
      if (!response.headersSent) stopped++;
    });
  });
  yield* once(http.listen(0, "127.0.0.1"), "listening");
  return `http://127.0.0.1:${(http.address() as AddressInfo).port}`;
}

function countTasks(task: TaskSnapshot): number {
  return task.children.reduce((sum, child) => sum + countTasks(child), 1);
}

function read(command: string): Reading {
  const { user, system } = process.cpuUsage();
  if (command === "collect") Reflect.get(globalThis, "gc")();
  const heap = process.memoryUsage().heapUsed;
  return { stopped, tasks: countTasks(snapshot()), heap, cpu: user + system };
}

await main(([kind]) =>
  provide(
    function* () {
      console.log(
        kind === "plain" ? yield* servePlain() : yield* useServer(counted, {
          port: 0,
          deadline: DEADLINE,
          drain: 0,
        }),
      );
      yield* from(process.stdin).lines()
        .forEach((command) => console.log(JSON.stringify(read(command))));
    },
    Store.from(useStore),
    Log.of({ info(): void {}, error: console.error }),
  )
);
