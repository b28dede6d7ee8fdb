// A stand-in for Restate's server, in front of the real SDK. It lets a test choose
// the journal's order. The tests in test/restate use the real server.
import { Buffer } from "node:buffer";
import { test as nodeTest } from "node:test";
import { createEndpointHandler, object } from "@restatedev/restate-sdk/fetch";
import { durable } from "@espalier/core/restate";
import { decode, fieldsOf, frame, framesIn, TYPE, typeOf } from "./wire.ts";

/** The SDK needs Node 22. */
export const test = "withResolvers" in Promise ? nodeTest : nodeTest.skip;

const json = (value) => ({ 1: JSON.stringify(value) });
const parse = (value) => {
  const text = String(decode(value)[1] ?? "");
  return text === "" ? undefined : JSON.parse(text);
};

export class Invocation {
  journal = [];
  attempts = 0;
  /** Decides which of the pending timers fires, when all that the handler can do is wait. */
  chooseTimer = (timers) => timers[0];
  #handle;
  #input;
  #connection;

  constructor(body, { input, options, codec, state = {} } = {}) {
    this.#handle = createEndpointHandler({
      bidirectional: true,
      logger() {},
      journalValueCodecProvider: codec && (() => Promise.resolve(codec)),
      services: [object({
        name: "test",
        options: { explicitCancellation: true, ...options },
        handlers: { run: durable(body) },
      })],
    });
    this.state = state;
    this.start = { 1: "id", 2: "inv_1", 6: "key", 9: 42 };
    this.journal.push(
      frame(TYPE.input, { 14: input === undefined ? {} : json(input) }),
    );
  }

  /** Makes one request. Unless it is kept `open`, the handler is suspended at its first wait. */
  async attempt({ open = false } = {}) {
    this.attempts++;
    this.#connection = new AbortController();
    const start = frame(TYPE.start, { ...this.start, 3: this.journal.length });
    const entries = Object.entries(this.state).map(([key, value]) =>
      frame(0, { 4: { 1: key, 2: JSON.stringify(value) } }).subarray(8)
    );
    const whole = Buffer.concat([start, ...entries]);
    whole.writeUInt32BE(whole.length - 8, 4);
    const body = new ReadableStream({
      start: (input) => void (this.#input = input),
    });
    this.#input.enqueue(Buffer.concat([whole, ...this.journal]));
    if (!open) this.#close();
    const response = await this.#handle({
      url: "http://127.0.0.1/invoke/test/run",
      headers: new Headers({
        "content-type": "application/vnd.restate.invocation.v6",
      }),
      body,
      signal: this.#connection.signal,
    });
    let ending;
    for await (const each of framesIn(response.body)) {
      ending ??= this.#connection.signal.aborted
        ? { lost: true }
        : this.#take(each);
      if (ending) this.#close();
    }
    this.#connection.abort();
    return ending ?? { lost: true };
  }

  /** Makes requests, and fires timers, until the handler ends, fails an attempt, or waits for something else. */
  async finish() {
    for (;;) {
      const before = this.journal.filter((each) =>
        typeOf(each) === TYPE.ran
      ).length;
      const ending = await this.attempt();
      if (!ending.suspended) return ending;
      if (
        this.journal.filter((each) => typeOf(each) === TYPE.ran).length > before
      ) continue;
      const timer = this.chooseTimer(this.timers());
      if (!timer) return ending;
      this.fire(timer);
    }
  }

  disconnect() {
    this.#connection.abort();
    this.#close();
  }

  /** The timers that have not fired, earliest first. */
  timers() {
    const fired = this.#all(TYPE.slept).map((fields) => fields[1]);
    return this.#all(TYPE.sleep)
      .map((fields) => ({ id: fields[11], due: fields[1] }))
      .filter(({ id }) => !fired.includes(id))
      .sort((a, b) => a.due - b.due);
  }

  fire({ id }) {
    this.#notify(TYPE.slept, { 1: id, 4: {} });
  }

  signal(name, value) {
    this.#notify(TYPE.signal, { 3: name, 5: json(value) });
  }

  answer(handler, value) {
    const call = this.#all(TYPE.call).find((fields) =>
      String(fields[2]) === handler
    );
    this.#notify(TYPE.answered, { 1: call[11], 5: json(value) });
  }

  cancel() {
    this.#notify(TYPE.signal, { 2: 1, 4: {} });
  }

  /** What the handler has written, in order. */
  commands() {
    return this.journal.slice(1).flatMap((each) => {
      const fields = fieldsOf(each);
      return {
        [TYPE.run]: `run ${fields[12]}`,
        [TYPE.sleep]: "sleep",
        [TYPE.get]: `get ${fields[1]}`,
        [TYPE.set]: `set ${fields[1]}`,
        [TYPE.call]: `call ${fields[2]}`,
        [TYPE.send]: `send ${fields[2]}`,
        [TYPE.sendSignal]: `cancel ${fields[1]}`,
      }[typeOf(each)] ?? [];
    });
  }

  #all(type) {
    return this.journal.filter((each) => typeOf(each) === type).map(fieldsOf);
  }

  #notify(type, fields) {
    this.journal.push(frame(type, fields));
    this.#input?.enqueue(this.journal.at(-1));
  }

  #close() {
    this.#input?.close();
    this.#input = undefined;
  }

  /** Gives the attempt's ending, if this frame is that. */
  #take(each) {
    const type = typeOf(each);
    const fields = fieldsOf(each);
    if (type === TYPE.suspension) return { suspended: true };
    if (type === TYPE.error) return { retry: String(fields[2]) };
    if (type === TYPE.output) {
      if (fields[14]) return { value: parse(fields[14]) };
      const failure = decode(fields[15]);
      return { code: failure[1], message: String(failure[2]) };
    }
    if (type === TYPE.proposal) {
      const result = fields[15] ? { 6: fields[15] } : { 5: { 1: fields[14] } };
      return this.#notify(TYPE.ran, { 1: fields[1], ...result });
    }
    this.journal.push(each);
    if (type === TYPE.call) {
      this.#notify(TYPE.called, { 1: fields[10], 16: `inv_${fields[2]}` });
    }
  }
}

/** A call to a handler that the test answers. */
export const callTo = (ctx, method) =>
  ctx.genericCall({
    service: "other",
    method,
    parameter: new Uint8Array(),
    outputSerde: { deserialize: (bytes) => JSON.parse(Buffer.from(bytes)) },
  });

/** A log of one test case, as programs.ts wants it. */
export function createWorld() {
  const lines = [];
  const tried = new Set();
  return {
    lines,
    log: (line) => void lines.push(line),
    isFirst: (id) => !tried.has(id) && Boolean(tried.add(id)),
  };
}
