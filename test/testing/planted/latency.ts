// Bugs that only slow waits bring out.
import assert from "node:assert/strict";
import {
  all,
  createQueue,
  createSemaphore,
  recover,
  sleep,
  timeout,
  TimeoutError,
} from "@espalier/core";

export const itemInHand = {
  title: "an item that is in hand at a timeout",
  symptom: /a message was dropped/,
  *program(receive) {
    const inbox = createQueue();
    const received = [];
    for (const message of ["a", "b", "c"]) inbox.add(message);
    for (let poll = 0; poll < 4; poll++) {
      yield* recover(() => receive(inbox, received), TimeoutError, () => {});
    }
    assert.equal(received.length, 3, "a message was dropped");
  },
  *buggy(inbox, received) {
    yield* timeout(50, function* () {
      const { value } = yield* inbox.next();
      received.push(yield* decode(value));
    });
  },
  *mended(inbox, received) {
    const { value } = yield* timeout(50, inbox.next);
    received.push(yield* decode(value));
  },
};

function* decode(message) {
  yield* sleep(30);
  return message.toUpperCase();
}

export const checkThenAct = {
  title: "check-then-act on the last seat",
  symptom: /overbooked/,
  *program(book) {
    const flight = { seats: 1, lock: createSemaphore(1) };
    yield* all([0, 15].map(function* (arrival) {
      yield* sleep(arrival);
      yield* book(flight);
    }));
    assert.equal(flight.seats, 0, "overbooked");
  },
  buggy: sellSeat,
  mended: (flight) => flight.lock.run(() => sellSeat(flight)),
};

function* sellSeat(flight) {
  if (flight.seats === 0) return;
  yield* sleep(10);
  flight.seats--;
}

export const staleAnswer = {
  title: "an old answer that overwrites a newer one",
  symptom: /stale results/,
  *program(search) {
    const box = { query: "", results: "" };
    yield* all(["esp", "espalier"].map(function* (query, index) {
      yield* sleep(20 * index);
      box.query = query;
      yield* search(box, query);
    }));
    assert.equal(box.results, "results for espalier", "stale results");
  },
  *buggy(box, query) {
    box.results = yield* lookUp(query);
  },
  *mended(box, query) {
    const results = yield* lookUp(query);
    if (box.query === query) box.results = results;
  },
};

function* lookUp(query) {
  yield* sleep(100);
  return `results for ${query}`;
}
