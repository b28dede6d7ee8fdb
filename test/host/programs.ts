// Whole programs for the tests to watch from outside. The first argument names one.
import { writeFileSync } from "node:fs";
import { createServer } from "node:net";
import process from "node:process";
import {
  action,
  all,
  call,
  ensure,
  exit,
  HaltError,
  lift,
  main,
  resource,
  run,
  shield,
  sleep,
  spawn,
  suspend,
  until,
} from "@espalier/core";

const { log } = console;

function* clean() {
  yield* sleep(1);
  log("cleaned");
}

const raise = (value) => () => {
  throw value;
};

/** Says that it is ready, and waits until the test has sent `signal`. */
const signalled = (signal, cue) =>
  action((resolve) => {
    process.on(signal, resolve);
    log(cue);
    return () => process.off(signal, resolve);
  });

function* ready() {
  log("ready");
  yield* suspend();
}

function* holdTeardown() {
  yield* ensure(function* () {
    log("closing");
    yield* suspend();
  });
}

/** Each runs in `main`, after `ensure(clean)`. */
const bodies = {
  *args(...args) {
    log(JSON.stringify(args));
  },
  *throws() {
    yield* spawn(function* () {
      throw new Error("boom");
    });
    yield* suspend();
  },
  *throwsMany() {
    yield* ensure(raise(new Error("third")));
    yield* ensure(raise(new Error("second")));
    throw new Error("first");
  },
  *throwsOdd() {
    const hostile = new Error("hidden");
    hostile[Symbol.for("nodejs.util.inspect.custom")] = raise(new Error("no"));
    for (const value of [null, "", "100%s", Symbol("odd"), hostile]) {
      yield* ensure(raise(value));
    }
    yield* ensure(raise(Object.assign(Object.create(null), { bare: 1 })));
    throw undefined;
  },
  *throwsHaltError() {
    throw new HaltError();
  },
  *exitCode(failure) {
    process.exitCode = 3;
    if (failure === "throw") throw new Error("boom");
    if (failure === "exit") yield* exit(0);
  },
  *denoExitCode() {
    Deno.exitCode = 4;
  },
  *exits(status, message) {
    yield* spawn(function* () {
      try {
        yield* call(() => exit(Number(status), message));
        log("ran on");
      } catch {
        log("caught");
      } finally {
        yield* sleep(1);
        log("finally");
      }
    });
    yield* suspend();
  },
  *exitsFrom(place) {
    function* leave() {
      yield* exit(5);
      log("ran on");
    }
    if (place === "ensure") yield* ensure(leave);
    if (place === "shield") yield* shield(leave);
    if (place === "resource") yield* resource(leave);
    if (place === "all") yield* ensure(() => all([leave(), suspend()]));
    if (place === "a task that cleanup joins") {
      yield* ensure(function* () {
        yield* yield* spawn(leave);
      });
    }
    if (place === "finally") {
      try {
        yield* exit(0);
      } finally {
        yield* leave();
      }
    }
  },
  *exitsTwice() {
    yield* ensure(() => exit(4, "later"));
    yield* exit(3, "earlier");
  },
  *exitsFromRun() {
    yield* run(() => exit(5));
  },
  *exitsFromCopy(url) {
    const copy = yield* until(import(url));
    log(copy.exit === exit ? "same" : "copy");
    yield* copy.exit(6);
  },
  *badTeardown(how) {
    yield* ensure(raise(new Error("boom")));
    yield* how === "exit" ? exit(0) : ready();
  },
  ready,
  *spins() {
    log("ready");
    for (;;) yield* lift(() => {})();
  },
  *signalInTeardown(signal) {
    yield* ensure(() => signalled(signal, "closing"));
  },
  *signalTwice(signal) {
    yield* ensure(() => signalled(signal, "closing"));
    yield* ready();
  },
  *neverCloses() {
    yield* holdTeardown();
    yield* ensure(raise(new Error("boom")));
    yield* ready();
  },
  *closesSlowly() {
    yield* ensure(function* () {
      log("closing");
      yield* sleep(100);
      yield* sleep(20);
      yield* sleep(20);
      log("armed");
      yield* sleep(1e6);
    });
    yield* ensure(raise(new Error("boom")));
    yield* ready();
  },
  *slowToClose() {
    yield* spawn(function* idler() {
      yield* suspend();
    });
    yield* spawn(function* flusher() {
      yield* ensure(() => all(Array.from({ length: 25 }, () => sleep(1e6))));
      yield* suspend();
    });
    yield* sleep(1);
  },
  *slowAfterCrash() {
    yield* spawn(function* () {
      throw new Error("boom");
    });
    try {
      yield* suspend();
    } finally {
      yield* yield* spawn(function* drainer() {
        yield* signalled("SIGTERM", "closing");
      });
      yield* sleep(700);
    }
  },
  *strayHandles() {
    setInterval(() => {}, 1000);
    createServer().listen(0, "127.0.0.1");
  },
  *strayError(kind, handled) {
    const { promise, resolve } = resolvers();
    if (handled) process.on(kind, resolve);
    if (kind === "uncaughtException") setTimeout(raise(new Error("boom")));
    else Promise.reject(new Error("boom"));
    yield* until(promise);
    yield* sleep(1);
    log("carried on");
  },
  *floods(stream, how) {
    const line = "x".repeat(9999);
    for (let count = 0; count < 200; count++) {
      if (how === "console") console[stream === "out" ? "log" : "error"](line);
      else process[`std${stream}`].write(`${line}\n`);
    }
  },
  *chatters(handled) {
    yield* ensure(() => console.error("torn down"));
    if (handled) process.stdout.on("error", () => (handled = "done"));
    while (handled !== "done") {
      process.stdout.write("chatter\n");
      yield* sleep(1);
    }
  },
  *floodsAndWaits(stage) {
    process.stdout.write("x".repeat(2_000_000));
    if (stage === "draining") {
      return void setTimeout(() => console.error("ready"), 50);
    }
    console.error("ready");
    yield* suspend();
  },
  *forwarded(busy) {
    // A launcher's copy, which arrives before any cleanup has run.
    process.prependOnceListener("SIGINT", () => {
      process.kill(process.pid, "SIGINT");
    });
    yield* ensure(function* () {
      if (busy === "stuck") yield* suspend();
      if (busy === "slow") yield* sleep(5100);
      yield* until(Promise.resolve());
      const end = Date.now() + Number(busy);
      while (Date.now() < end);
      yield* sleep(150);
    });
    yield* ready();
  },
  *logsAsItCloses(file) {
    yield* ensure(function* () {
      console.log("closing");
      console.error("closing");
      yield* sleep(1);
      writeFileSync(file, "closed");
    });
    yield* ready();
  },
  *reloads() {
    yield* action((resolve) => {
      process.once("SIGHUP", resolve);
      log("ready");
      return () => {};
    });
    yield* sleep(1);
    log("reloaded");
  },
  *reloadsOnDeno() {
    const { Deno } = globalThis;
    yield* action((resolve) => {
      Deno.addSignalListener("SIGHUP", resolve);
      log("listening");
      return () => Deno.removeSignalListener("SIGHUP", resolve);
    });
    yield* sleep(1);
    yield* ready();
  },
  *besideSignalExit() {
    globalThis[Symbol.for("signal-exit emitter")] = { count: 1 };
    process.on("SIGHUP", () => {});
    yield* ready();
  },
  *flushes(listener, ending) {
    const later = (delay) => new Promise((done) => setTimeout(done, delay));
    process.on(
      "beforeExit",
      {
        timer: (code) => void later(20).then(() => log("flushed", code)),
        promise: (code) => later(2300).then(() => log("flushed", code)),
        endless: () => later(1e6),
        rejects: () => Promise.reject(new Error("boom")),
        code: () => void (process.exitCode = 7),
        signal: () =>
          run(() => signalled("SIGTERM", "ready")).then(() => log("flushed")),
      }[listener],
    );
    if (ending === "stray") setInterval(() => {}, 1000);
    if (ending === "exit") yield* exit(3);
    if (ending === "signal") yield* ready();
  },
  *mainTwice() {
    yield* until(main(suspend));
  },
};

function resolvers() {
  let resolve;
  return { promise: new Promise((done) => (resolve = done)), resolve };
}

/** Runs a page's program, with `process` out of sight. */
async function inPage(body) {
  const page = new EventTarget();
  Object.defineProperty(globalThis, "process", { value: { env: {} } });
  globalThis.addEventListener = page.addEventListener.bind(page);
  globalThis.removeEventListener = page.removeEventListener.bind(page);
  const hide = (persisted) =>
    page.dispatchEvent(Object.assign(new Event("pagehide"), { persisted }));
  await main(function* (args) {
    yield* ensure(clean);
    yield* body(hide, args);
  });
  log("resolved");
}

/** Each calls `main` for itself. */
const programs = {
  asyncBody: () => main(async () => {}),
  lastRejection: () =>
    main(function* () {
      Promise.reject(new Error("boom"));
    }),
  endsOutput: () =>
    main(function* () {
      process.stdout.end("x".repeat(2_000_000));
    }),
  windows() {
    Object.defineProperty(process, "platform", { value: "win32" });
    return main(function* () {
      log(process.listenerCount("SIGINT"), process.listenerCount("SIGTERM"));
    });
  },
  windowsBreak() {
    Object.defineProperty(process, "platform", { value: "win32" });
    return main(function* () {
      yield* ensure(clean);
      setTimeout(() => process.emit("SIGBREAK"));
      yield* suspend();
    });
  },
  pageHides: () =>
    inPage(function* (hide, args) {
      hide(true);
      yield* sleep(1);
      log("restored with", args.length);
      setTimeout(() => hide(false));
      yield* suspend();
    }),
  pageExits: () => inPage(() => exit(2, "no")),
};

const [name] = process.argv.slice(2);
await (programs[name]?.() ?? main(function* ([, ...args]) {
  yield* ensure(clean);
  yield* bodies[name](...args);
}));
