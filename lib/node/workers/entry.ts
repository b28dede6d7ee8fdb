/**
 * What a worker runs first, as a script or as a module. It is text so that no
 * bundler has to find it, and so it packs errors by itself.
 *
 * It ends the thread once the pool has closed and the user's module has run to
 * its end, whatever timers and sockets are left. Unlike `terminate`,
 * `process.exit` flushes the thread's output. It reports uncaught errors itself,
 * because a host's `error` event may lose their stack or cause.
 */
export const ENTRY = `{
  const { parentPort, workerData } = process.getBuiltinModule("node:worker_threads");
  const pack = (thrown, depth = 0) => {
    if (typeof thrown?.message !== "string" || depth > 20) {
      return { value: process.getBuiltinModule("node:util").format("%s", thrown) };
    }
    const fields = ["name", "message", "stack", "code"]
      .filter((key) => typeof thrown[key] === "string")
      .map((key) => [key, { value: thrown[key] }, key === "code"]);
    if (thrown.cause !== undefined) fields.push(["cause", pack(thrown.cause, depth + 1), false]);
    if (Array.isArray(thrown.errors)) {
      fields.push(["errors", { items: thrown.errors.map((error) => pack(error, depth + 10)) }, false]);
    }
    return { type: String(thrown.name), fields };
  };
  const crash = (thrown) => {
    parentPort.postMessage({ espalier: "crashed", error: pack(thrown) });
    process.exit(1);
  };
  process.on("uncaughtException", (thrown) => {
    if (process.listenerCount("uncaughtException") === 1) crash(thrown);
  });
  const closed = new Promise((resolve) => workerData.closed = resolve);
  import(workerData.espalierModule).then(() => closed).then(() => process.exit(0), crash);
}`;
