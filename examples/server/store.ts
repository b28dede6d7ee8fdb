import {
  createContext,
  createSemaphore,
  ensure,
  type Operation,
  sleep,
} from "@espalier/core";
import { Log } from "./log.ts";

/** A stand-in for a database: it has few connections, and is of no use once closed. */
export interface Store {
  /** Takes `duration` milliseconds on a connection, and gives the number of queries completed. */
  query(duration: number): Operation<number>;
}

export const Store = createContext<Store, "store">("store");

const CONNECTIONS = 100;

export function* useStore(): Operation<Store> {
  const log = yield* Log.expect();
  const connections = createSemaphore(CONNECTIONS);
  let open = true;
  let completed = 0;
  yield* ensure(() => {
    open = false;
    log.info("Store closed");
  });

  function* query(duration: number): Operation<number> {
    yield* sleep(duration);
    if (!open) throw new Error("Cannot query the store: it has closed");
    return ++completed;
  }
  return { query: (duration) => connections.run(() => query(duration)) };
}
