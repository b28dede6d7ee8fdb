// What the root entry promises on every host. Each check is given the entry,
// and rejects if the promise is broken. This file uses nothing of any host's, and
// is CommonJS so that Jest loads it as it is.

function same(actual, expected) {
  const [got, wanted] = [actual, expected].map((x) => JSON.stringify(x));
  if (got !== wanted) throw new Error(`Expected ${wanted}, and got ${got}`);
}

const nameOfFailure = (task) => task.then(() => "none", (error) => error.name);

/** A loop that only a timeout can stop. It gives up at last, so that a fault fails and does not hang. */
function stopsLoop({ run, timeout }, wait) {
  const task = run(() =>
    timeout(10, function* () {
      for (let n = 0; n < 2e7; n++) yield* wait();
    })
  );
  return nameOfFailure(task).then((name) => same(name, "TimeoutError"));
}

module.exports = {
  async "a race halts its loser, and waits for the cleanup"(espalier) {
    const { call, createContext, provide, race, run, sleep, suspend } =
      espalier;
    const Name = createContext("name");
    const trace = [];
    function* inner() {
      try {
        yield* suspend();
      } finally {
        yield* sleep(1);
        trace.push(`closed for ${yield* Name.expect()}`);
      }
    }
    function* loser() {
      yield* inner();
      trace.push("ran on after the halt");
    }
    await run(() =>
      provide(() => race([call(loser), sleep(1)]), Name.of("ada"))
    );
    same(trace, ["closed for ada"]);
  },

  async "a child's failure closes its parent, last opened first"(espalier) {
    const { acquire, run, sleep, spawn, suspend } = espalier;
    const closed = [];
    const task = run(function* () {
      for (const name of ["first", "second"]) {
        yield* acquire(() => name, () => void closed.push(name));
      }
      yield* spawn(function* () {
        yield* sleep(1);
        throw new RangeError("out of paper");
      });
      yield* suspend();
    });
    same(await nameOfFailure(task), "RangeError");
    same(closed, ["second", "first"]);
  },

  async "a halt aborts the task's signal"(espalier) {
    const { run, suspend, useAbortSignal } = espalier;
    let signal;
    const task = run(function* () {
      signal = yield* useAbortSignal();
      yield* suspend();
    });
    same(signal.aborted, false);
    await task.halt();
    same([signal.aborted, signal.reason.name], [true, "AbortError"]);
    same(await nameOfFailure(task), "HaltError");
  },

  async "a wide burst has finished when send returns"(espalier) {
    const { createSignal, run, spawn, suspend } = espalier;
    const signal = createSignal();
    let heard = 0;
    const tasks = Array.from({ length: 20 }, () =>
      run(function* () {
        for (let n = 0; n < 20; n++) {
          yield* spawn(function* () {
            yield* (yield* signal).next();
            heard++;
          });
        }
        yield* suspend();
      }));
    signal.send();
    same(heard, 400);
    for (const task of tasks) await task.halt();
  },

  async "a long loop is held, and then finishes"({ lift, run }) {
    let count = 0;
    const add = lift(() => count++);
    const task = run(function* () {
      while (count < 5000) yield* add();
    });
    same(count < 5000, true);
    await task;
    same(count, 5000);
  },

  "a timeout stops a loop that never really waits": (espalier) =>
    stopsLoop(espalier, espalier.lift(() => {})),

  "a timeout stops a loop of promises": (espalier) =>
    stopsLoop(espalier, () => espalier.until(Promise.resolve())),
};
