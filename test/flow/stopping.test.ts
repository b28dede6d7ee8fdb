import assert from "node:assert/strict";
import { describe } from "node:test";
import {
  all,
  call,
  createChannel,
  createPipe,
  createSemaphore,
  createSignal,
  each,
  map,
  now,
  race,
  recover,
  resource,
  sleep,
  spawn,
  stream,
  timeout,
  TimeoutError,
  withSignal,
} from "@espalier/core";
import { after, failAfter, inAnyOrder, thrown, virtually } from "./support.ts";

/** Commits at 40, and takes 60 to clean up. */
function* work(committed) {
  try {
    yield* sleep(40);
    committed.push(yield* now());
  } finally {
    yield* sleep(60);
  }
}

const three = (committed) =>
  map([0, 1, 2], () => work(committed), { concurrency: 3 });

function* settingUp(committed) {
  try {
    yield* resource(() => all([three(committed)]));
  } finally {
    yield* sleep(60);
  }
}

describe("work stops at once", () => {
  for (const [name, start] of Object.entries({ map: three, settingUp })) {
    inAnyOrder(`in ${name}, when it is halted`, function* () {
      const committed = [];
      yield* thrown(timeout(5, () => start(committed)));
      assert.deepEqual(committed, []);
    });

    inAnyOrder(`in ${name}, while a newer member closes`, function* () {
      const committed = [];
      yield* thrown(all([start(committed), work([]), failAfter(5, "failed")]));
      assert.deepEqual(committed, []);
    });
  }

  inAnyOrder("in map, when an item fails", function* () {
    const committed = [];
    const item = (n) => n === 0 ? failAfter(5, "failed") : work(committed);
    yield* thrown(map([1, 0, 2], item, { concurrency: 3 }));
    assert.deepEqual(committed, []);
  });
});

describe("map", () => {
  virtually(
    "with no limit stops reading once an item has failed",
    function* () {
      const endless = Array(2 ** 32 - 1).keys();
      function* fail() {
        throw "bad";
      }
      yield* thrown(map(endless, fail, { concurrency: Infinity }));
      assert.ok(endless.next().value < 5000);
    },
  );

  virtually("refuses a stream of any kind", function* () {
    function* waitsFirst() {
      yield* sleep(1);
      return yield* createSignal();
    }
    const streams = [
      stream((async function* () {})()),
      createPipe(1),
      createSignal(),
      createChannel(),
      waitsFirst(),
    ];
    for (const source of streams) {
      const error = yield* thrown((function* () {
        yield* map(source, now, { concurrency: 2 });
      })());
      assert.match(String(error), /TypeError: Cannot map: items must be data/);
    }
  });
});

describe("a run inside a run of one semaphore", () => {
  const through = {
    "a call": (inner) => inner(),
    "a member of all": (inner) => all([inner()]),
    "an item of map": (inner) => map([1], inner, { concurrency: 1 }),
    "a task that is joined": function* (inner) {
      yield* yield* spawn(inner);
    },
  };
  for (const [name, nest] of Object.entries(through)) {
    virtually(`fails, through ${name}, if it could never start`, function* () {
      const lock = createSemaphore(1);
      const error = yield* thrown(lock.run(() => nest(() => lock.run(now))));
      assert.match(error.message, /not reentrant/);
      assert.equal(yield* lock.run(now), 0);
    });
  }

  virtually("waits, if another task will release a permit", function* () {
    const permits = createSemaphore(2);
    const [, time] = yield* all([
      permits.run(() => sleep(5)),
      permits.run(() => permits.run(now)),
    ]);
    assert.equal(time, 5);
  });
});

virtually(
  "a run inside a run waits, if a race or a timeout can end the wait",
  function* () {
    const lock = createSemaphore(1);
    const tries = [
      () => race([lock.run(now), after(5, "busy")]),
      () =>
        recover(
          () => timeout(5, () => lock.run(now)),
          TimeoutError,
          () => "busy",
        ),
      function* () {
        return yield* race([
          yield* spawn(() => lock.run(now)),
          after(5, "busy"),
        ]);
      },
    ];
    for (const attempt of tries) {
      {
        assert.equal(
          yield* recover(() => lock.run(attempt), Error, String),
          "busy",
        );
      }
    }
  },
);

for (const capacity of [0, 1]) {
  virtually(
    `a loop over a pipe of ${capacity} hears of a producer that failed with a send blocked`,
    function* () {
      const items = [];
      const source = resource(function* (provide) {
        const pipe = createPipe(capacity);
        yield* spawn(function* () {
          for (let n = 0;; n++) yield* pipe.send(n);
        });
        yield* spawn(() => failAfter(5, "failed"));
        yield* provide(pipe);
      });
      const error = yield* thrown(call(function* () {
        for (const item of yield* each(source)) {
          items.push(item);
          yield* sleep(10);
          yield* each.next();
        }
      }));
      assert.deepEqual([error, items], [
        "failed",
        [0, 1].slice(0, capacity + 1),
      ]);
    },
  );
}

virtually(
  "withSignal stops a body that aborts, and then only gives way",
  function* () {
    const controller = new AbortController();
    const error = yield* thrown(withSignal(controller.signal, function* () {
      controller.abort("enough");
      yield* createChannel().send();
    }));
    assert.equal(error, "enough");
  },
);
