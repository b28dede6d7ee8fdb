// What the workflow needs of the vendors, and a client that gets it over HTTP.
import {
  type Context,
  createContext,
  type Operation,
  until,
  useAbortSignal,
} from "@espalier/core";

export interface VendorApi {
  hold(vendor: string, trip: string): Operation<void>;
  /** The price, or `null` while the vendor is still working it out. */
  ask(vendor: string, trip: string): Operation<number | null>;
  /** Gives the ticket. */
  pay(vendor: string, trip: string): Operation<string>;
  release(vendor: string, trip: string): Operation<void>;
}

export const Vendors: Context<VendorApi, "vendors"> = createContext("vendors");

export function vendorsAt(url: string): VendorApi {
  const post = <T>(action: keyof VendorApi) =>
    function* (vendor: string, trip: string): Operation<T> {
      const response = yield* until(fetch(`${url}/${action}`, {
        method: "POST",
        body: JSON.stringify({ vendor, trip }),
        signal: yield* useAbortSignal(),
      }));
      const text = yield* until(response.text());
      // Not a TerminalError, so Restate runs the step again.
      if (!response.ok) throw new Error(`Cannot ${action}: ${text}`);
      return JSON.parse(text);
    };
  return {
    hold: post("hold"),
    ask: post("ask"),
    pay: post("pay"),
    release: post("release"),
  };
}
