import { Buffer } from "node:buffer";
import {
  createServer,
  type IncomingMessage,
  type Server,
  type ServerResponse,
} from "node:http";
import type { AddressInfo } from "node:net";
import {
  acquire,
  once,
  type Operation,
  recover,
  resource,
  timeout,
  TimeoutError,
  until,
  useSupervisor,
} from "@espalier/core";
import { Log } from "./log.ts";
import { handle, type Handler, refuse, type Reply } from "./request.ts";
import { Store } from "./store.ts";

export interface ServerOptions {
  /** On loopback. 0 takes any free port. */
  readonly port: number;
  /** The milliseconds that a request may take. */
  readonly deadline: number;
  /** The milliseconds that requests in flight are given when the server closes. */
  readonly drain: number;
}

/** Serves HTTP until the caller's scope ends, and gives the server's origin. */
export function useServer(
  handler: Handler,
  options: ServerOptions,
): Operation<string, typeof Store> {
  return resource(function* server(provide) {
    const log = yield* Log.expect();
    const http = createServer();
    yield* acquire(
      () => once(http.listen(options.port, "127.0.0.1"), "listening"),
      () => http.close().closeAllConnections(),
    );
    const requests = yield* useSupervisor((error) => log.error(error), Store);

    function* serve(
      request: IncomingMessage,
      response: ServerResponse,
      id: number,
    ): Operation<void, typeof Store> {
      try {
        send(
          http,
          response,
          yield* handle(handler, request, id, options.deadline),
        );
      } catch (cause) {
        send(http, response, refuse(500, "Internal error"));
        throw new Error(`Request ${id} failed`, { cause });
      } finally {
        // Still unanswered, it was halted: the client has gone, or the drain is over.
        if (!response.headersSent) {
          send(http, response, refuse(503, "Shutting down"));
        }
      }
    }

    let count = 0;
    http.on("request", (request, response) => {
      const id = ++count;
      const task = requests.run(() => serve(request, response, id));
      // A request that has been answered has nothing left to halt.
      if (response.writableEnded) return;
      response.on("close", () => task.halt());
    });

    try {
      yield* provide(
        `http://127.0.0.1:${(http.address() as AddressInfo).port}`,
      );
    } finally {
      // A task's `finally` runs before its children close, so requests are still being served.
      const closed = new Promise((resolve) => http.close(resolve));
      log.info("Draining");
      yield* recover(
        () => timeout(options.drain, () => until(closed)),
        TimeoutError,
        () => log.info("Out of time: halting the requests that remain"),
      );
    }
  });
}

function send(http: Server, response: ServerResponse, reply: Reply): void {
  if (response.destroyed) return;
  const json = reply.body && JSON.stringify(reply.body);
  response.statusCode = reply.status;
  response.setHeader("content-type", "application/json");
  for (const name in reply.headers) {
    response.setHeader(name, reply.headers[name]);
  }
  // For HEAD, `node:http` would not give the length by itself.
  if (json && response.req.method === "HEAD") {
    response.setHeader("content-length", Buffer.byteLength(json));
  }
  // A connection that was kept alive would hold up the drain.
  if (!http.listening) response.setHeader("connection", "close");
  response.end(json);
}
