// Where pipelines meet bytes and the host's streams.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { once } from "node:events";
import * as fs from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { PassThrough, Writable } from "node:stream";
import { after, describe, it } from "node:test";
import { causes, run, suspend, until } from "@espalier/core";
import { concat, from, fromIterable, produce } from "@espalier/core/stream";
import { start } from "../host/subprocess.ts";
import { failure, gate, turn } from "../support.ts";
import { boom, naturals, outcome, raise, range } from "./support.ts";

const same = assert.deepEqual;
const folder = fs.mkdtempSync(join(tmpdir(), "pipeline-"));
after(() => fs.rmSync(folder, { recursive: true }));

const silent = produce(suspend);
const failing = produce(raise(boom));

describe("a function that opens a source", () => {
  /** Gives `count` numbers, then waits for the abort. */
  const opener = (log, count) =>
    async function* (signal) {
      log.push("open");
      try {
        yield* range(count);
        log.push("stalled");
        await once(signal, "abort");
      } finally {
        await turn();
        log.push(`closed, aborted: ${signal.aborted}`);
      }
    };

  it("is called for each subscriber, whose leaving aborts and then closes the source", async () => {
    const log = [];
    const numbers = from(opener(log, 5)).take(2);
    same(log, []);
    same(await run(() => numbers.toArray()), [0, 1]);
    same(await run(() => numbers.toArray()), [0, 1]);
    const life = ["open", "closed, aborted: true"];
    same(log, [...life, ...life]);
  });

  it("has its source closed by a halt in the middle of a read", async () => {
    const log = [];
    const task = run(() => from(opener(log, 1)).toArray());
    while (!log.includes("stalled")) await turn();
    await task.halt();
    same(log, ["open", "stalled", "closed, aborted: true"]);
  });

  it("may be async, and give a web or Node stream", async () => {
    const web = () => Promise.resolve(new Blob(["a\nb"]).stream());
    const node = () => new PassThrough().end("a\nb");
    for (const open of [web, node]) {
      same(await run(() => from(open).lines().toArray()), ["a", "b"]);
    }
  });

  it("fails the pipeline after the earlier items, if it throws or rejects", async () => {
    const throwing = () => {
      throw boom;
    };
    for (const open of [throwing, () => Promise.reject(boom)]) {
      same(await run(() => outcome(concat([1], open))), [1, boom]);
    }
  });

  it("is refused when it gives no source", async () => {
    const error = await failure(run(() => from(() => 5).toArray()));
    assert.match(`${error}`, /^TypeError.*async iterable.*5/);
  });

  it("has its old source closed before switchMap opens the next", async () => {
    const log = [];
    const keys = produce(function* (emit) {
      yield* emit(0);
      while (!log.includes("stalled")) yield* until(turn());
      yield* emit(1);
    });
    const latest = keys.switchMap((count) => from(opener(log, count)));
    same(await run(() => latest.first()), 0);
    const closed = "closed, aborted: true";
    same(log, ["open", "stalled", closed, "open", closed]);
  });
});

describe("a Node stream that fails before its turn", () => {
  it("throws when it is read, and does not crash the process", async () => {
    const missing = fs.createReadStream(join(folder, "missing"));
    const closed = new Promise((resolve) => missing.on("close", resolve));
    const seen = [];
    const both = concat(
      from(["first"]).filter(() => closed.then(() => true)),
      missing,
    );
    const error = await failure(
      run(() => both.forEach((item) => seen.push(item))),
    );
    same([seen, error.code], [["first"], "ENOENT"]);
  });
});

describe("lines", () => {
  const read = (chunks, options) =>
    run(() => outcome(from(chunks).lines(options)));

  /** The bytes cut in two at every place, and cut at all of them. */
  const cuts = (bytes) => [
    ...range(bytes.length + 1).map((at) => [
      bytes.subarray(0, at),
      bytes.subarray(at),
    ]),
    [...bytes].map((byte) => Uint8Array.of(byte)),
  ];

  const text = "é€\r\n\r\n😀\n\ufeffa\rlast";
  const expected = ["é€", "", "😀", "\ufeffa", "last"];

  it("gives the same lines wherever the chunks are cut", async () => {
    const utf16 = () => Buffer.from(`\ufeff${text}`, "utf16le");
    for (
      const bytes of [
        Buffer.from(text),
        Buffer.from(`\ufeff${text}\r\n`),
        utf16(),
        utf16().swap16(),
      ]
    ) for (const chunks of cuts(bytes)) same(await read(chunks), expected);
    same(await read(["", ...`\ufeff${text}`.split("")]), expected);
  });

  it("gives no line for no text", async () => {
    same([await read([]), await read([""]), await read(["\n"])], [[], [], [
      "",
    ]]);
  });

  it("takes an encoding", async () => {
    const bytes = Uint8Array.of(0x63, 0xe9, 0x0a).buffer;
    same(await read([bytes], { encoding: "windows-1252" }), ["cé"]);
  });

  it("names the line with bytes of another encoding", async () => {
    const bytes = Buffer.from([...Buffer.from("é\n\ufffd\nc"), 0xe9, 0x0a]);
    for (const chunks of [...cuts(bytes), [bytes.subarray(0, -1)]]) {
      const [first, second, error] = await read(chunks);
      same([first, second], ["é", "\ufffd"]);
      assert.match(error.message, /line 3: it is not valid utf-8.*encoding/);
    }
    same(await read([bytes], { fatal: false }), ["é", "\ufffd", "c\ufffd"]);
  });

  it("refuses a long line without waiting for its end", async () => {
    const endless = fromIterable(naturals()).map(() => "x");
    for (const rest of [endless, ["xxxx\n"]]) {
      const [line, error] = await read(concat(["abc\r", "\n"], rest), {
        maxLength: 3,
      });
      assert.equal(line, "abc");
      assert.match(error.message, /line 2: it is longer than 3.*maxLength/);
    }
  });

  it("does not take half a line for a whole one", async () => {
    same(await read(concat(["a\nb"], failing)), ["a", boom]);
  });

  it("closes a file that it leaves, and reports a missing one", async () => {
    const path = join(folder, "lines");
    fs.writeFileSync(path, "line\n".repeat(50_000));
    const file = fs.createReadStream(path);
    assert.equal(await run(() => from(file).lines().first()), "line");
    assert.equal(file.closed, true);
    const [error] = await read(fs.createReadStream(join(folder, "missing")));
    assert.equal(error.code, "ENOENT");
  });
});

/** Destinations that call `write` for each item, have room for two, and log how they end. */
const destinations = {
  web: (log, write) =>
    new WritableStream({
      write,
      close: () => turn().then(() => log.push("ended")),
      abort: () => turn().then(() => log.push("aborted")),
    }, { highWaterMark: 2 }),
  Node: (log, write) =>
    new Writable({
      objectMode: true,
      highWaterMark: 2,
      write: (item, _, done) => void write(item).then(() => done(), done),
      destroy(error, done) {
        const how = this.writableFinished ? "ended" : "aborted";
        turn().then(() => (log.push(how), done(error)));
      },
    }),
};

for (const [kind, make] of Object.entries(destinations)) {
  describe(`pipeTo a ${kind} stream`, () => {
    const recording = (log) =>
      make(log, (item) => turn().then(() => void log.push(item)));

    it("writes everything, and waits for the end", async () => {
      const log = [];
      const destination = recording(log);
      await run(() => from([0]).pipeTo(destination, { close: false }));
      same(log, [0]);
      await run(() => from([1, 2, 3]).pipeTo(destination));
      same(log, [0, 1, 2, 3, "ended"]);
      await failure(run(() => silent.pipeTo(destination)));
    });

    it("reads no further than there is room", async () => {
      let read = 0;
      const stuck = gate();
      const source = fromIterable(naturals()).map(() => ++read);
      const task = run(() => source.pipeTo(make([], () => stuck.opened)));
      await turn();
      assert.equal(read, 2);
      await task.halt();
    });

    it("writes what came before a failure, then aborts", async () => {
      const log = [];
      const task = run(() => concat([1, 2, 3], failing).pipeTo(recording(log)));
      assert.equal(await failure(task), boom);
      same(log, [1, 2, 3, "aborted"]);
    });

    it("aborts on a halt", async () => {
      const log = [];
      await run(() => silent.pipeTo(recording(log))).halt();
      same(log, ["aborted"]);
    });

    it("fails with the destination while the source is silent", async () => {
      const destination = make([], () => turn().then(raise(boom)));
      const task = run(() => concat([1], silent).pipeTo(destination));
      assert.equal(await failure(task), boom);
    });
  });
}

describe("pipeTo", () => {
  it("closes a file, and reports one that cannot be opened", async () => {
    const path = join(folder, "out");
    const file = fs.createWriteStream(path);
    await run(() => from(range(9)).map(String).pipeTo(file));
    same([file.closed, fs.readFileSync(path, "utf8")], [true, "012345678"]);
    for (const items of [[], ["a"]]) {
      const nowhere = fs.createWriteStream(join(folder, "missing", "out"));
      const error = await failure(run(() => from(items).pipeTo(nowhere)));
      assert.equal(error.code, "ENOENT");
    }
  });

  it("reports a destination that fails to close, after a halt or a failure", async () => {
    const jam = new Error("cannot close");
    const makers = [
      () => new WritableStream({ abort: raise(jam) }),
      () => new Writable({ destroy: (_, done) => done(jam) }),
    ];
    for (const make of makers) {
      assert.equal(await failure(run(() => silent.pipeTo(make())).halt()), jam);
      const both = await failure(run(() => failing.pipeTo(make())));
      same(causes(both), [boom, jam]);
    }
  });

  it("is halted quietly in the middle of a write to a file", async () => {
    const file = fs.createWriteStream(join(folder, "halted"));
    await once(file, "ready");
    const task = run(() => concat(["x".repeat(1e6)], silent).pipeTo(file));
    assert.ok(file.writableLength > 0);
    await task.halt();
    assert.equal(file.closed, true);
  });

  it("does not wait for the other side of a duplex stream", async () => {
    const duplex = new PassThrough();
    await run(() => from(["a"]).pipeTo(duplex));
    assert.equal(String(duplex.read()), "a");
  });

  it("reports an item that a Node stream refuses", async () => {
    const error = await failure(run(() => from([1]).pipeTo(new PassThrough())));
    assert.equal(error.code, "ERR_INVALID_ARG_TYPE");
  });

  it("leaves stdout open, and main quiet when its reader goes", async () => {
    const program = start(new URL("print-forever.ts", import.meta.url));
    await program.printed("first\nmore\n");
    program.streams.out.destroy();
    const { status, err } = await program.ended;
    same([status, err], [141, ""]);
  });

  it("feeds a transform that another pipeline reads", async () => {
    const { readable, writable } = new TextEncoderStream();
    const writing = run(() => from(["a\n", "b"]).pipeTo(writable));
    same(await run(() => from(readable).lines().toArray()), ["a", "b"]);
    await writing;
  });

  it("answers an HTTP request, and stops when the client leaves", async () => {
    const tasks = [];
    const server = createServer((request, response) => {
      const large = range(20).map(() => "x".repeat(50_000));
      const body = request.url === "/whole" ? large : concat(["a"], silent);
      tasks.push(
        run(() => from(body).pipeTo(response)).then(() => "ok", String),
      );
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    try {
      const url = `http://127.0.0.1:${server.address().port}`;
      assert.equal((await (await fetch(`${url}/whole`)).text()).length, 1e6);
      const leaving = new AbortController();
      await fetch(url, { signal: leaving.signal });
      leaving.abort();
      const [whole, left] = await Promise.all(tasks);
      assert.equal(whole, "ok");
      assert.match(left, /destination closed/);
    } finally {
      server.closeAllConnections();
      server.close();
    }
  });
});
