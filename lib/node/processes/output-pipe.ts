import { type Readable, type Timer, timers } from "../builtins.ts";

/** Where a pipe's bytes go. */
export interface Sink {
  /** Returns `false` to pause the pipe until its `resume`. */
  write(chunk: Uint8Array): boolean;
  end(error: Error | undefined): void;
}

// Once a group is gone, all that it wrote is in the kernel's buffer. The pipe
// stays open only if a process that left the group holds it. Hosts cannot read a
// pipe until it would block, so such a pipe is read in rounds, until a round
// brings nothing or more has come than the buffer can have held.
const ROUND = 50;
const MOST_ROUNDS = 20;
const MOST_BYTES = 8 * 1024 * 1024;

/** A child's stdout or stderr. */
export class OutputPipe {
  readonly #source: Readable;
  readonly #sink: Sink;
  #open = true;
  /** Present once the child's group is gone. */
  #draining: { bytes: number; timer?: Timer; done(): void } | undefined;

  constructor(source: Readable, sink: Sink) {
    this.#source = source;
    this.#sink = sink;
    source.on("data", (chunk) => this.#receive(chunk));
    source.on("error", (error) => this.#close(error));
    source.on("end", () => this.#close());
    source.on("close", () => this.#close());
  }

  resume(): void {
    this.#source.resume();
  }

  /** Reads what is left, without back-pressure, and closes the pipe. */
  drain(): Promise<void> | undefined {
    if (!this.#open) return undefined;
    return new Promise((done) => {
      this.#draining = { bytes: 0, done };
      this.resume();
      this.#startRound(1);
    });
  }

  #startRound(round: number): void {
    const draining = this.#draining!;
    const before = draining.bytes;
    const judge = (): void => {
      if (!this.#open) return;
      if (draining.bytes === before || round === MOST_ROUNDS) this.#close();
      else this.#startRound(round + 1);
    };
    // However late the timer is, the host polls for input before the immediate.
    draining.timer = timers.setTimeout(() => timers.setImmediate(judge), ROUND);
  }

  #receive(chunk: Uint8Array): void {
    if (!this.#open) return;
    const wanted = this.#sink.write(chunk);
    if (this.#draining) {
      this.#draining.bytes += chunk.length;
      if (this.#draining.bytes > MOST_BYTES) this.#close();
    } else if (!wanted) this.#source.pause();
  }

  #close(error?: Error): void {
    if (!this.#open) return;
    this.#open = false;
    timers.clearTimeout(this.#draining?.timer);
    this.#source.destroy();
    this.#sink.end(error);
    this.#draining?.done();
  }
}
