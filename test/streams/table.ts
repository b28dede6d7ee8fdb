// Sources, against states and ways of leaving. A source is made with the means to move it from state to state.
import assert from "node:assert/strict";
import { test } from "node:test";
import { each, race, run, stream, until } from "@espalier/core";
import { turn } from "../support.ts";
import { collect, printing } from "./support.ts";

/** A source for any class with Node's `Readable` interface. */
export const nodeSource = (Readable, options = {}) => () => {
  const source = new Readable({ objectMode: true, read() {}, ...options });
  return {
    source,
    push: (item) => source.push(item),
    end: () => source.push(null),
    fail: (error) => source.destroy(error),
    destroy: () => source.destroy(),
    isOpen: () => !source.destroyed && !source._readableState?.endEmitted,
  };
};

/** Each is entered once the subscription exists. */
const states = {
  silent() {},
  "holding items": ({ push }) => (push("a"), push("b")),
  ending: ({ push, end }) => (push("a"), end()),
  ended: ({ end }) => end(),
  failed: ({ fail }, boom) => fail(boom),
  destroyed: ({ destroy }) => destroy(),
};

const settle = () => until(turn().then(turn));

/** Each calls `enter` at its own moment, and leaves. */
const ways = {
  *"with no read"(_subscription, _, enter) {
    enter();
    yield* settle();
  },
  *"during the first read"(subscription, _, enter) {
    enter();
    yield* settle();
    yield* race([subscription.next(), settle()]);
  },
  *"between reads"(subscription, { push }, enter) {
    push("first");
    yield* subscription.next();
    enter();
    yield* settle();
  },
  *"after a read was halted"(subscription, _, enter) {
    yield* race([subscription.next(), settle()]);
    enter();
    yield* settle();
  },
  *"in the step that changes its state"(subscription, { push }, enter) {
    push("first");
    yield* subscription.next();
    yield* race([subscription.next(), settle()]);
    enter();
  },
};

const outcome = (promise) => promise.then(() => "left", (error) => error);

export function testSources(sources) {
  const rows = (columns) =>
    Object.entries(sources).flatMap(([kind, make]) =>
      Object.keys(states).flatMap((state) =>
        columns.map((column) => ({
          name: `${kind}, ${state}, ${column}`,
          make,
          state,
          column,
        }))
      )
    );

  // All at once, so that those that wait out a limit do it together.
  test("leaving a source closes it, never hangs, and loses no error", async () => {
    using printed = printing();
    const faults = [];
    await Promise.all(
      rows(Object.keys(ways)).map(async ({ name, make, state, column }) => {
        const made = make(), boom = new Error(name);
        const result = await outcome(run(function* () {
          const subscription = yield* stream(made.source);
          yield* ways[column](
            subscription,
            made,
            () => states[state](made, boom),
          );
        }));
        await turn();
        const heard = printed.errors.includes(boom) ? boom : result;
        // A wrapper learns of a failure a little later, and by then has been cancelled.
        const excused = made.wraps && heard === "left";
        const cutOff = state === "destroyed" &&
          /premature|destroyed/i.test(heard.message);
        if (
          heard !== (state === "failed" ? boom : "left") && !excused && !cutOff
        ) {
          faults.push(`${name}: ${heard}`);
        }
        if (made.isOpen()) {
          faults.push(`${name}: still open`);
        }
      }),
    );
    assert.deepEqual(faults, []);
  });

  test("a source that was finished before the loop gives what it gives to for await", async () => {
    const finished = rows(["at once", "later"]).filter(({ state }) =>
      /end|failed/.test(state)
    );
    await Promise.all(finished.map(async ({ name, make, state, column }) => {
      const boom = new Error(name);
      async function read(loop) {
        const made = make(), items = [];
        made.source.on?.("error", () => {});
        states[state](made, boom);
        if (column === "later") await turn().then(turn);
        return [await outcome(loop(made.source, items)), items];
      }
      const expected = await read(async (source, items) => {
        for await (const item of source) items.push(item);
      });
      const actual = await read((source, items) =>
        run(() => collect(stream(source), items))
      );
      assert.deepEqual(actual, expected, name);
    }));
  });

  test("a loop can break after the last item, once the source has ended behind it", async () => {
    await Promise.all(
      Object.entries(sources).map(async ([kind, make]) => {
        const made = make();
        states.ending(made);
        await run(function* () {
          for (const item of yield* each(stream(made.source))) {
            assert.equal(String(item), "a", kind);
            yield* settle();
            break;
          }
        });
        assert.equal(made.isOpen(), false, kind);
      }),
    );
  });
}
