import { HaltError, nothing, type Operation } from "../base/mod.ts";
import { race, sleep, until, withResolvers } from "../operations/mod.ts";
import type { Sink } from "./pipe-to.ts";

export function isWebWritable<T>(value: unknown): value is WritableStream<T> {
  return typeof Object(value).getWriter === "function";
}

/** How long to wait for an abort that is queued behind a write. A transform that nobody reads never finishes its write. */
const ABORT_WAIT = 250;

export function webSink<T>(destination: WritableStream<T>): Sink<T> {
  const writer = destination.getWriter();
  // Not `until`, which would hold a virtual clock still for as long as all goes well.
  const broken = withResolvers<void>("destination");
  writer.closed.then(
    () => broken.reject(new Error("Cannot pipe: the destination has closed")),
    broken.reject,
  );
  let lastWrite: Promise<void> = Promise.resolve();
  let unwritten = 0;
  const written = (): void => void unwritten--;

  return {
    write(item): Operation<void> | undefined {
      unwritten++;
      lastWrite = writer.write(item);
      lastWrite.then(written, (error) => (written(), broken.reject(error)));
      if ((writer.desiredSize ?? 0) > 0) return;
      // With a high-water mark of 0, `ready` never comes.
      return race([until(writer.ready), until(lastWrite)]);
    },
    watch: () => broken.operation,
    flush: () => until(lastWrite),
    end: () => until(writer.close()),
    *abort(reason): Operation<void> {
      const aborted = writer.abort(reason ?? new HaltError());
      if (unwritten === 0) return yield* until(aborted);
      // The failure of the write that is under way is only the echo of the abort.
      yield* race([until(aborted.catch(nothing)), sleep(ABORT_WAIT)]);
    },
    release: () => writer.releaseLock(),
  };
}
