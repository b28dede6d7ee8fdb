/**
 * Reads and closes Node streams of any age: the host's own, those of the
 * `readable-stream` package, and look-alikes such as `minipass` and `streamx`.
 *
 * @module
 */
import { nothing } from "../base/mod.ts";
import { afterTurn } from "../kernel/mod.ts";
import {
  CONFIRMED_LIMIT,
  type Leaving,
  READING_LIMIT,
  waitForStream,
  within,
} from "./leaving.ts";
import type { Supplier } from "./suppliers.ts";

interface NodeReadable extends AsyncIterable<unknown> {
  readonly destroyed?: boolean;
  /** Older streams lack this. It turns true a tick before the `error` and `close` events. */
  readonly closed?: boolean;
  readonly _readableState?: {
    emitClose?: boolean;
    autoDestroy?: boolean;
    endEmitted?: boolean;
  };
  readonly method?: string | null;
  readonly httpVersionMajor?: number;
  socket?: unknown;
  destroy(): void;
  on(event: string, listener: (error?: unknown) => void): void;
}

export function isNodeReadable(source: object): source is NodeReadable {
  return "destroy" in source && "pipe" in source && "on" in source;
}

export function fromNode(readable: NodeReadable): Supplier {
  const iterator = readable[Symbol.asyncIterator]();
  const state = readable._readableState;
  /** Whether a `close` event is sure to come, if it has not yet. */
  const confirms = state?.emitClose === true &&
    (readable.closed === false || !readable.destroyed);
  const closed = new Promise((resolve) => readable.on("close", resolve));
  const errors: unknown[] = [];
  let hear = (error: unknown): void => void errors.push(error);
  let started = false;
  // The iterator listens only from its first read, and an error with no listener ends the process.
  readable.on("error", (error) => hear(error));

  async function whenClosed(inFull: boolean): Promise<unknown> {
    if (readable.closed) {
      return Promise.race([closed, new Promise<void>(afterTurn)]);
    }
    if (confirms && readable.destroyed) return closed;
    while (!await within(READING_LIMIT, closed)) {
      if (!inFull || !readable.destroyed || readable.closed !== false) return;
    }
  }

  return {
    next(): Promise<IteratorResult<unknown>> {
      if (!started && errors.length > 0) return Promise.reject(errors[0]);
      started = true;
      return iterator.next();
    },
    async close(leaving: Leaving): Promise<void> {
      const { over, report } = leaving;
      // The read that failed gave the first.
      errors.splice(0).slice(over === "failed" ? 1 : 0).forEach(report);
      hear = report;
      // As with `for await`, such a stream's owner closes it once it has finished.
      const kept = state?.autoDestroy === false && (over || state.endEmitted);
      const destroying = !kept && over !== "ended" && !readable.destroyed;
      if (destroying) destroy(readable);
      if (started && !over) {
        Promise.resolve(iterator.return?.()).catch(nothing);
      }
      if (over && !confirms) return;
      if (destroying || readable.destroyed) {
        await waitForStream(
          whenClosed(leaving.inFull),
          leaving,
          confirms ? CONFIRMED_LIMIT : undefined,
        );
      }
    },
  };
}

/** An HTTP/1 server's request would take its socket with it, and the response still needs that. */
function destroy(readable: NodeReadable): void {
  const { method, httpVersionMajor, socket } = readable;
  if (!method || httpVersionMajor !== 1) return readable.destroy();
  readable.socket = null;
  try {
    readable.destroy();
  } finally {
    readable.socket = socket;
  }
}
