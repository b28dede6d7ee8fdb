import { createServer, type RequestListener } from "node:http";
import type { AddressInfo } from "node:net";
import { acquire, once, type Operation } from "@espalier/core";

const PAGES = new Map([
  [
    "/",
    `<h1>Orchard</h1>
    <a href="/pears">Pears</a> <a href="/apples#pruning">Apples</a>
    <a href="mailto:gardener@example.com">Write to us</a>`,
  ],
  [
    "/apples",
    `<h2 id="pruning">Pruning</h2>
    <a href="/">Home</a> <a href="/quinces">Quinces</a>`,
  ],
  ["/fruit/pears", `<a href="../">Home</a> <a href="/ripening">Ripening</a>`],
]);

const respond: RequestListener = ({ url = "/" }, response) => {
  const page = PAGES.get(url);
  if (url === "/ripening") return; // It never answers.
  if (url === "/pears") response.writeHead(301, { location: "/fruit/pears" });
  else response.writeHead(page ? 200 : 404, { "content-type": "text/html" });
  response.end(page);
};

/** Serves a small site on loopback, with a broken link and a page that never answers, until the scope ends. */
export function* useDemoSite(): Operation<URL> {
  const server = createServer(respond);
  yield* acquire(
    () => once(server.listen(0, "127.0.0.1"), "listening"),
    function* () {
      server.close().closeAllConnections();
      yield* once(server, "close");
      console.error("Closed the demo site");
    },
  );
  const { port } = server.address() as AddressInfo;
  const url = new URL(`http://127.0.0.1:${port}/`);
  console.error(`Serving a demo site at ${url}`);
  return url;
}
