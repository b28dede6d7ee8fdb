import type { IncomingHttpHeaders, IncomingMessage } from "node:http";
import {
  createContext,
  now,
  type Operation,
  provide,
  recover,
  timeout,
  TimeoutError,
} from "@espalier/core";
import type { Store } from "./store.ts";

export interface CurrentRequest {
  readonly id: number;
  readonly method: string;
  readonly url: URL;
  readonly headers: IncomingHttpHeaders;
  /** When the handler will be halted, on the clock of `now()`. */
  readonly deadline: number;
}

/** The request that this task, and every task under it, is serving. */
export const CurrentRequest = createContext<CurrentRequest, "request">(
  "request",
);

export interface Reply {
  readonly status: number;
  /** Sent as JSON. */
  readonly body: object;
}

/** Middleware is a function from one of these to another. */
export type Handler = () => Operation<
  Reply,
  typeof CurrentRequest | typeof Store
>;

export function refuse(status: number, error: string): Reply {
  return { status, body: { error } };
}

/** Runs a handler with its own context, for at most `limit` milliseconds. */
export function* handle(
  handler: Handler,
  { method = "GET", url = "/", headers }: IncomingMessage,
  id: number,
  limit: number,
): Operation<Reply, typeof Store> {
  const base = "http://localhost";
  if (!URL.canParse(url, base)) return refuse(400, "Malformed URL");
  const deadline = (yield* now()) + limit;
  const request = { id, method, url: new URL(url, base), headers, deadline };
  return yield* recover(
    () => timeout(limit, () => provide(handler, CurrentRequest.of(request))),
    TimeoutError,
    () => refuse(504, "Deadline exceeded"),
  );
}
