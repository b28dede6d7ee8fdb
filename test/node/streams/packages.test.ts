import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { after, test } from "node:test";
import { fileURLToPath } from "node:url";
import { once, run } from "@espalier/core";
import { nodeSource, testSources } from "../../streams/table.ts";

const folder = mkdtempSync(join(tmpdir(), "espalier-streams-"));
after(() => rmSync(folder, { recursive: true }));
cpSync(new URL("fixture", import.meta.url), folder, { recursive: true });
execFileSync("npm", ["install", "--no-audit", "--no-fund"], { cwd: folder });
const entry = fileURLToPath(import.meta.resolve("@espalier/core"));
const load = createRequire(join(folder, "package.json"));

testSources({
  "readable-stream 3": nodeSource(load("readable-stream-3").Readable),
  // Its iterator waits for both sides to end, as it does under `for await`.
  "readable-stream 3, Duplex": nodeSource(load("readable-stream-3").Duplex, {
    allowHalfOpen: false,
  }),
  "readable-stream 4": nodeSource(load("readable-stream-4").Readable),
  streamx() {
    const made = nodeSource(load("streamx").Readable, {
      read: (done) => done(),
    })();
    return { ...made, isOpen: () => !made.source.destroying };
  },
  minipass() {
    const source = new (load("minipass").Minipass)({ objectMode: true });
    return {
      source,
      push: (item) => source.write(item),
      end: () => source.end(),
      fail: (error) => source.destroy(error),
      destroy: () => source.destroy(),
      isOpen: () => !source.destroyed && !source.emittedEnd,
    };
  },
});

test("once() takes another package's emitter", async () => {
  const emitter = new (load("eventemitter3"))();
  const heard = run(() => once(emitter, "ping"));
  emitter.emit("ping", 1);
  assert.deepEqual([await heard, emitter.eventNames()], [[1], []]);
});

test("the compiler takes Node's emitters and streams", () => {
  const source = `
    import { EventEmitter } from "node:events";
    import { createReadStream } from "node:fs";
    import { createServer } from "node:http";
    import { on, once, stream } from ${JSON.stringify(entry)};
    on(new EventEmitter<{ line: [string] }>(), "line");
    once(createServer(), "listening");
    once(process, "SIGUSR2");
    stream((signal) => createReadStream("file", { signal }));
    // @ts-expect-error
    on(new Map(), "line");`;
  writeFileSync(join(folder, "types.mts"), source);
  const tsc = new URL("../../../node_modules/.bin/tsc", import.meta.url);
  const flags =
    "--noEmit --strict --skipLibCheck --module nodenext --target esnext --types node types.mts";
  const { status, stdout } = spawnSync(fileURLToPath(tsc), flags.split(" "), {
    cwd: folder,
  });
  assert.equal(status, 0, String(stdout));
});

test("beside signal-exit, SIGHUP runs teardown and then that package's handlers", () => {
  const program = `
    require("signal-exit").onExit(() => console.log("handler"));
    import(${JSON.stringify(import.meta.resolve("@espalier/core"))}).then(
      ({ main, ensure, sleep }) => main(function* () {
        yield* ensure(function* () { yield* sleep(1); console.log("cleaned"); });
        process.kill(process.pid, "SIGHUP");
        yield* sleep(20_000);
      }));`;
  const { status, stdout } = spawnSync(process.execPath, ["-e", program], {
    cwd: folder,
  });
  assert.deepEqual([status, String(stdout)], [129, "cleaned\nhandler\n"]);
});
