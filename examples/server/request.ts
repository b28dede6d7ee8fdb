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
  /** Sent as JSON, but never in answer to HEAD, for which it may be left out. */
  readonly body?: object | undefined;
  readonly headers?: Readonly<Record<string, string>>;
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
  // It asks about the server as a whole, and names no resource.
  if (method === "OPTIONS" && url === "*") return { status: 204 };
  const target = parseTarget(url);
  if (!target) return refuse(400, "Malformed URL");
  const deadline = (yield* now()) + limit;
  const request = { id, method, url: target, headers, deadline };
  return yield* recover(
    () => timeout(limit, () => provide(handler, CurrentRequest.of(request))),
    TimeoutError,
    () => refuse(504, "Deadline exceeded"),
  );
}

/** A request's target is a path or an absolute URL. It is no relative URL, in which `//a` would name a host. */
function parseTarget(text: string): URL | undefined {
  if (text === "//") return; // The start of a URL, with nothing after it.
  const isPath = text.startsWith("/");
  if (!isPath && !/^https?:\/\//i.test(text)) return;
  try {
    return new URL(isPath ? `http://localhost${text}` : text);
  } catch {
    return undefined;
  }
}
