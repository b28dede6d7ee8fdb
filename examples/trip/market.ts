// Two made-up vendors. They live in the demo's own process, so they outlast the service.
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import type { Operation } from "@espalier/core";
import { useListener } from "./loopback.ts";

/** Each vendor's price, and how many times it must be asked before it has one. */
const VENDORS: Record<string, { price: number; asks: number }> = {
  Albatross: { price: 420, asks: 3 },
  Tortoise: { price: 390, asks: Infinity },
};

export const NAMES: string[] = Object.keys(VENDORS);

export interface Market {
  url: string;
  /** The vendors that have a seat on hold. */
  holds: Set<string>;
}

/** `report` is told of each request that a vendor has served. */
export function* useMarket(
  report: (vendor: string, action: string, news: string) => void,
): Operation<Market> {
  const holds = new Set<string>();
  const asked = new Map<string, number>();

  /** The answer, and what to say of it. */
  function serve(action: string, vendor: string): [unknown, string] {
    const { price, asks } = VENDORS[vendor];
    if (action === "ask") {
      asked.set(vendor, (asked.get(vendor) ?? 0) + 1);
      return asked.get(vendor)! >= asks
        ? [price, `offers the seat for ${price}`]
        : [null, "has no price yet"];
    }
    if (action === "hold") {
      holds.add(vendor);
      return [null, "holds a seat"];
    }
    holds.delete(vendor);
    return action === "pay"
      ? [`${vendor[0]}-14C`, "is paid"]
      : [null, "releases its seat"];
  }

  const url = yield* useListener(createServer(async (request, response) => {
    try {
      const { vendor } = await json(request) as { vendor: string };
      const action = request.url!.slice(1);
      const [answer, news] = serve(action, vendor);
      response.end(JSON.stringify(answer));
      report(vendor, action, news);
    } catch (error) {
      response.writeHead(400).end(String(error));
    }
  }));
  return { url, holds };
}
