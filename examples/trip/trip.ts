// The workflow. Nothing here knows whether it runs on a server or in a test.
import {
  acquire,
  type Operation,
  race,
  shield,
  sleep,
  timeout,
  useScope,
} from "@espalier/core";
import { step } from "@espalier/core/restate";
import { Vendors } from "./vendors.ts";

export const DAY = 86_400_000;

export interface Booking {
  vendor: string;
  price: number;
  ticket: string;
}

interface Offer {
  vendor: string;
  price: number;
  /** Pays for the held seat, and gives the ticket. */
  accept(): Operation<string>;
}

/** Books with whichever vendor first names a price, and leaves no seat on hold. */
export function* book(
  trip: string,
  names: string[],
): Operation<Booking, typeof Vendors> {
  // A race closes its members. `keep` lets the winner's hold last until the end of this function.
  const scope = yield* useScope();
  const { vendor, price, accept } = yield* timeout(
    DAY,
    () => race(names.map((name) => scope.keep(() => getOffer(name, trip)))),
  );
  return { vendor, price, ticket: yield* accept() };
}

function* getOffer(
  vendor: string,
  trip: string,
): Operation<Offer, typeof Vendors> {
  const vendors = yield* Vendors.expect();
  let ticket: string | undefined;
  // A step may run twice, so the vendors take the trip's id as an idempotency key.
  yield* acquire(
    () => step(`hold ${vendor}`, () => vendors.hold(vendor, trip)),
    function* () {
      if (ticket !== undefined) return;
      yield* step(`release ${vendor}`, () => vendors.release(vendor, trip));
    },
  );
  const pay = step(`pay ${vendor}`, () => vendors.pay(vendor, trip));
  // A halt that lands during the payment must not come between it and this note of it.
  const accept = (): Operation<string> =>
    shield(function* () {
      return ticket = yield* pay;
    });
  for (let pause = 200;; pause *= 2) {
    const price = yield* step(`ask ${vendor}`, () => vendors.ask(vendor, trip));
    if (price !== null) return { vendor, price, accept };
    yield* sleep(pause);
  }
}
