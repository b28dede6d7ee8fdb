import { isAbort, type Operation } from "../base/mod.ts";
import { action, withResolvers } from "../operations/mod.ts";
import type { Sink } from "./pipe-to.ts";

/** What is used of a Node `Writable`, or of an HTTP message, which is nearly one. */
interface NodeWritable {
  readonly closed?: boolean;
  readonly destroyed?: boolean;
  readonly errored?: unknown;
  readonly writableEnded?: boolean;
  readonly _readableState?: unknown;
  readonly _writableState?: { autoDestroy?: boolean; emitClose?: boolean };
  write(item: unknown, callback: (error?: unknown) => void): boolean;
  end(): void;
  listenerCount(event: string): number;
  destroy(error?: unknown): void;
  on(event: string, listener: (error?: unknown) => void): void;
  off(event: string, listener: (error?: unknown) => void): void;
}

export function isNodeWritable(value: unknown): value is NodeWritable {
  const suspect = Object(value);
  return ["write", "end", "destroy", "on"].every((name) =>
    typeof suspect[name] === "function"
  );
}

export function isStandardOutput(destination: NodeWritable): boolean {
  const { fd } = destination as { fd?: unknown };
  const process = Reflect.get(globalThis, "process");
  return fd === 1 && destination === process?.stdout ||
    fd === 2 && destination === process?.stderr;
}

/** Whether the error says only that the stream was destroyed. */
function isEcho(error: unknown): boolean {
  return isAbort(error) || Object(error).code === "ERR_STREAM_DESTROYED";
}

export function nodeSink<T>(destination: NodeWritable): Sink<T> {
  const state = destination._writableState;
  // `main` ends a program quietly when the reader of its output goes away, unless
  // the output has a second "error" listener. So `main` hears of the error first.
  const isWatched = isStandardOutput(destination) &&
    destination.listenerCount("error") > 0;
  const broken = withResolvers<void>("destination");
  let failure: { error: unknown } | undefined;
  /** What the last "error" event carried. A stream that fails to close says so only there. */
  let emitted: unknown;
  let unwritten = 0;
  let finished = false;
  let closed = destination.closed === true;
  /** Tests what the one waiter is waiting for. */
  let onChange: (() => void) | undefined;

  function fail(error: unknown): void {
    failure ??= { error };
    broken.reject(error);
    onChange?.();
  }

  function failAsClosed(): void {
    fail(
      destination.errored ??
        new Error("Cannot pipe: the destination closed before the last item"),
    );
  }

  function written(error: unknown): void {
    if (!error) {
      unwritten--;
      onChange?.();
    } else if (isWatched) {
      // A write's callback comes before the "error" event.
      setTimeout(fail, 0, error);
    } else {
      fail(destination.errored ?? error);
    }
  }

  function waitUntil(isOver: () => boolean): Operation<void> {
    return action((resolve) => {
      onChange = () => void (isOver() && resolve());
      onChange();
      return () => onChange = undefined;
    }, "destination");
  }

  function* succeed(isOver: () => boolean): Operation<void> {
    yield* waitUntil(() => failure !== undefined || isOver());
    if (failure) throw failure.error;
  }

  const listeners = Object.entries({
    error: (error?: unknown): void => fail(emitted = error),
    finish(): void {
      finished = true;
      onChange?.();
    },
    close(): void {
      closed = true;
      if (finished) onChange?.();
      else failAsClosed();
    },
  }).filter(([event]) => event !== "error" || !isWatched);
  for (const [event, listener] of listeners) destination.on(event, listener);
  if (destination.destroyed || destination.writableEnded) failAsClosed();

  const flush = (): Operation<void> => succeed(() => unwritten === 0);
  return {
    write(item): Operation<void> | undefined {
      if (failure) throw failure.error;
      const hasRoom = destination.write(item, written);
      unwritten++;
      return hasRoom ? undefined : flush();
    },
    watch: () => broken.operation,
    flush,
    end(): Operation<void> {
      // A duplex stream closes only when its other side has ended too.
      const closes = state?.autoDestroy && state.emitClose &&
        !destination._readableState;
      destination.end();
      return succeed(() => closes ? closed : finished);
    },
    *abort(reason): Operation<void> {
      const known = failure?.error;
      emitted = undefined;
      destination.destroy(reason instanceof Error ? reason : undefined);
      if (state?.emitClose) yield* waitUntil(() => closed);
      const isNew = emitted && emitted !== reason && emitted !== known;
      if (isNew && !isEcho(emitted)) throw emitted;
    },
    release(): void {
      for (const [event, listener] of listeners) {
        // An error that is still on its way would crash the process if nobody listened.
        const stays = event === "error" && !closed &&
          (failure || unwritten > 0 || destination.destroyed);
        if (!stays) destination.off(event, listener);
      }
    },
  };
}
