import { Fifo, type Operation, primitive } from "../base/mod.ts";
import { scoped, withResolvers } from "../operations/mod.ts";
import { Job } from "./job.ts";
import type { Owner } from "./owner.ts";
import { DONE, PENDING, type Reader, type Wake } from "./reader.ts";

/** Offers an item, and waits until the consumer asks for more. `PENDING` offers nothing, and only waits. */
export type Offer<T> = (item: T | typeof PENDING) => Operation<void>;

interface Offered<T> {
  readonly item: T | typeof PENDING;
  readonly resume: () => void;
}

/** Runs `body` in a job, and reads what it offers. Several of its tasks may offer at once. */
export function startProducer<T>(
  owner: Owner,
  wake: Wake,
  body: (offer: Offer<T>) => Operation<unknown>,
  job: Job<unknown> = new Job(),
): Reader<T> {
  const offers = new Fifo<Offered<T>>();
  const outlet: Outlet<T> = { offers, job, wake };
  const offer: Offer<T> = (item) => primitive(submit<T>, outlet, item);
  job.startSource(owner, scoped(() => body(offer)), wake);

  let taken: Offered<T> | undefined;
  return () => {
    for (;;) {
      taken?.resume();
      taken = offers.size > 0 ? offers.shift() : undefined;
      if (taken === undefined) break;
      if (taken.item !== PENDING) return taken.item;
    }
    if (!job.ended) return PENDING;
    job.result();
    return DONE;
  };
}

interface Outlet<T> {
  readonly offers: Fifo<Offered<T>>;
  readonly job: Job<unknown>;
  readonly wake: Wake;
}

function* submit<T>(
  { offers, job, wake }: Outlet<T>,
  item: T | typeof PENDING,
): Generator<unknown, void> {
  if (job.ended) {
    throw new Error(
      "Cannot emit: the producer has ended, so keep its body running for as long as there are items",
    );
  }
  const { operation, resolve } = withResolvers<void>("emit");
  offers.push({ item, resume: resolve });
  wake();
  yield* operation;
}
