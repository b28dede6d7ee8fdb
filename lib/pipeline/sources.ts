import {
  checkBody,
  type Effect,
  type Operation,
  refusal,
} from "../base/mod.ts";
import { toPipeline } from "./chain.ts";
import { toStage } from "./input.ts";
import { readIterable } from "./iterables.ts";
import { startProducer } from "./producer.ts";
import type {
  Pipeline,
  PipelineSource,
  SourceItem,
  SourceNeeds,
} from "./types.ts";

/**
 * Starts a pipeline from a stream, a subscription, a built-in collection, or
 * anything that `stream()` takes: an async iterable, a web or Node stream, or a
 * function that makes one for each subscriber.
 *
 * @throws {TypeError} For anything else, a string and a promise included.
 *
 * @example
 * ```ts
 * import { run } from "@espalier/core";
 * import { from } from "@espalier/core/stream";
 *
 * const text = new Blob(["one\ntwo\n"]).stream();
 * console.log(await run(() => from(text).lines().toArray())); // ["one", "two"]
 * ```
 */
export function from<Source extends PipelineSource>(
  source: Source,
): Pipeline<SourceItem<Source>, SourceNeeds<Source>> {
  return toPipeline(toStage("make a pipeline", source));
}

/**
 * Starts a pipeline from any synchronous iterable. `from` cannot take a
 * generator of data, which looks like an operation. An iterator that is not used
 * up is closed.
 *
 * @example
 * ```ts
 * import { run } from "@espalier/core";
 * import { fromIterable } from "@espalier/core/stream";
 *
 * function* naturals() {
 *   for (let n = 1;; n++) yield n;
 * }
 *
 * console.log(await run(() => fromIterable(naturals()).take(3).toArray())); // [1, 2, 3]
 * ```
 */
export function fromIterable<T>(items: Iterable<T>): Pipeline<T> {
  if (typeof items?.[Symbol.iterator] !== "function") {
    throw refusal(
      "make a pipeline",
      typeof items === "function"
        ? "call the generator function, and pass its generator"
        : "fromIterable() takes a synchronous iterable, and from() other sources",
      items,
    );
  }
  return toPipeline(readIterable(items));
}

/**
 * Starts a pipeline from an operation, which runs for each subscriber.
 * `yield* emit(item)` hands an item over, and waits until the consumer asks for
 * the next. The pipeline ends when the operation does, and a consumer that leaves
 * halts the operation.
 *
 * @example
 * ```ts
 * import { type Operation, run, sleep } from "@espalier/core";
 * import { produce } from "@espalier/core/stream";
 *
 * const pages = produce(function* (emit: (page: number) => Operation<void>) {
 *   for (let page = 1;; page++) {
 *     yield* sleep(1);
 *     yield* emit(page);
 *   }
 * });
 *
 * console.log(await run(() => pages.take(2).toArray())); // [1, 2]
 * ```
 */
export function produce<T, R = never>(
  body: (emit: (item: T) => Operation<void>) => Operation<unknown, R>,
): Pipeline<T, Exclude<R, Effect>> {
  checkBody("produce with", body);
  return toPipeline((owner, wake) =>
    startProducer<T>(owner, wake, (offer) => body(offer) as Operation<unknown>)
  );
}
