import { provide, run, sleep } from "@espalier/core";
import {
  exec,
  type ExecResult,
  type ExitStatus,
  type Process,
  serveWorker,
  useProcess,
  useWorkerPool,
  type WorkerPool,
} from "@espalier/core/node";
import { count, database, Db, typeOf } from "./fixtures.types.ts";

typeOf(exec("git", ["status"] as const, { check: false })).gives<ExecResult>();
typeOf(useProcess("cat")).gives<Process>();
// @ts-expect-error 'check' does not exist
useProcess("cat", [], { check: false });
// @ts-expect-error not assignable to type 'string'
exec("sleep", [1]);

declare const child: Process;
typeOf(child.exit).gives<ExitStatus>();
typeOf(child.stdout.lines().toArray()).gives<string[]>();
typeOf(child.stdin.write("text")).gives<void>();
// @ts-expect-error not assignable
child.kill("TERM");

const jobs = {
  add: (a: number, b: number) => a + b,
  words: (text: string) => text.split(" "),
  text: () => "text",
  bytes: () => new Uint8Array(),
  load: (_path: string, _limit?: number) => Promise.resolve(new Set([1])),
  *wait() {
    yield* sleep(1);
    return true;
  },
  provided: () => provide(count, Db.of(database)),
};
serveWorker(jobs);
// @ts-expect-error Missing context: db
serveWorker({ ...jobs, count });
// @ts-expect-error not assignable
serveWorker({ limit: 1 });

declare const pool: WorkerPool<typeof jobs>;
typeOf(useWorkerPool<typeof jobs>("./worker.ts")).gives<typeof pool>();
typeOf(pool.run("add", 1, 2)).gives<number>();
typeOf(pool.run("words", "a b")).gives<string[]>();
typeOf(pool.run("text")).gives<string>();
typeOf(pool.run("bytes")).gives<Uint8Array<ArrayBuffer>>();
typeOf(pool.run("load", "path")).gives<Set<number>>();
typeOf(pool.run("wait")).gives<boolean>();
typeOf(pool.run("provided")).gives<number>();
// @ts-expect-error '"subtract"' is not assignable
pool.run("subtract", 1, 2);
// @ts-expect-error Expected 3 arguments
pool.run("add", 1);
// @ts-expect-error not assignable to parameter of type 'number'
pool.run("add", 1, "2");

interface Declared {
  double(value: number): number;
}

run(function* () {
  const declared = yield* useWorkerPool<Declared>("./worker.ts");
  typeOf(declared.run("double", 1)).gives<number>();
  const untyped = yield* useWorkerPool("./worker.js");
  typeOf(untyped.run("anything", 1)).gives<unknown>();
});
