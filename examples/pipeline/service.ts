import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { acquire, once, type Operation } from "@espalier/core";

const TIERS = ["bronze", "silver", "gold"];

/** Starts a stand-in for a real service on loopback, and gives its URL. It fails the first try of every fiftieth request. */
export function* useService(): Operation<string> {
  let requests = 0;
  const refused = new Set<string>();
  const server = createServer((request, response) => {
    const { searchParams } = new URL(request.url!, "http://127.0.0.1");
    const id = searchParams.get("id") ?? "";
    if (!refused.delete(id) && ++requests % 50 === 0) {
      refused.add(id);
      return void response.writeHead(503).end();
    }
    const sum = [...id].reduce((sum, char) => sum + char.charCodeAt(0), 0);
    response.end(JSON.stringify({ tier: TIERS[sum % TIERS.length] }));
  });
  yield* acquire(
    () => once(server.listen(0, "127.0.0.1"), "listening"),
    () =>
      new Promise((closed) => {
        server.close(closed);
        server.closeAllConnections();
      }),
  );
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}
