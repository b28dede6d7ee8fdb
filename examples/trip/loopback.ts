import { once } from "node:events";
import type { Server as HttpServer } from "node:http";
import { type AddressInfo, createServer, type Server } from "node:net";
import { acquire, type Operation, scoped } from "@espalier/core";

/** Listens on a free port of loopback until the scope ends, and gives the URL. */
export function* useListener(
  server: Server & Partial<Pick<HttpServer, "closeAllConnections">>,
): Operation<string> {
  yield* acquire(
    () => once(server.listen(0, "127.0.0.1"), "listening"),
    () => {
      const closed = once(server, "close");
      server.close();
      server.closeAllConnections?.();
      return closed;
    },
  );
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

/** Ports that were all free a moment ago. */
export function freePorts(count: number): Operation<string[]> {
  return scoped(function* () {
    const ports: string[] = [];
    while (ports.length < count) {
      ports.push(new URL(yield* useListener(createServer())).port);
    }
    return ports;
  });
}
