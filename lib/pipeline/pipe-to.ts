import { type Operation, refusal } from "../base/mod.ts";
import { ensure, race, scoped } from "../operations/mod.ts";
import type { Stage } from "./reader.ts";
import { drain } from "./results.ts";
import { isNodeWritable, isStandardOutput, nodeSink } from "./node-sink.ts";
import { map } from "./steps.ts";
import { isWebWritable, webSink } from "./web-sink.ts";

/** A web or Node writable stream, for the length of one `pipeTo`. */
export interface Sink<T> {
  /** Gives something to wait for if the destination has no room for more. */
  write(item: T): Operation<void> | undefined;
  /** Throws when the destination fails or closes of itself, and never returns. */
  watch(): Operation<void>;
  /** Waits until the destination has taken everything that was written. */
  flush(): Operation<void>;
  /** Ends the destination, and waits for that. */
  end(): Operation<void>;
  /** Tells the destination that no proper end will come, and waits until it has closed. */
  abort(reason: unknown): Operation<void>;
  /** Lets go of the destination. */
  release(): void;
}

export function pipeTo<T>(
  stage: Stage<T>,
  destination: unknown,
  close: boolean | undefined,
): Operation<void> {
  if (isWebWritable<T>(destination)) {
    return scoped(() => copy(stage, webSink(destination), close ?? true));
  }
  if (isNodeWritable(destination)) {
    close ??= !isStandardOutput(destination);
    return scoped(() => copy(stage, nodeSink(destination), close!));
  }
  throw refusal(
    "pipe",
    "expected a web WritableStream or a Node Writable (for a function, use forEach())",
    destination,
  );
}

function* copy<T>(
  stage: Stage<T>,
  sink: Sink<T>,
  close: boolean,
): Operation<void> {
  let ended = false;
  let reason: unknown;
  yield* ensure(() => sink.release());
  yield* ensure(() => close && !ended ? sink.abort(reason) : undefined);
  try {
    yield* race([writeAll(stage, sink), sink.watch()]);
    if (close) yield* sink.end();
    ended = true;
  } catch (error) {
    throw reason = error;
  }
}

function* writeAll<T>(stage: Stage<T>, sink: Sink<T>): Operation<void> {
  try {
    yield* drain(map(stage, (item) => sink.write(item)));
  } catch (error) {
    // What came before the failure is written first. Thrown by a cleanup, the error outlives a halt of that wait.
    yield* ensure(() => {
      throw error;
    });
    yield* sink.flush();
    throw error;
  }
  yield* sink.flush();
}
