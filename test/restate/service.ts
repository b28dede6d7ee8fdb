// A service process. With `killAt`, it kills itself `killAfter` ms after it has logged that many lines of steps.
import { createServer } from "node:http";
import { createServer as createServer2 } from "node:http2";
import process from "node:process";
import { setImmediate } from "node:timers/promises";
import { createEndpointHandler } from "@restatedev/restate-sdk";
import { global } from "@espalier/core";
import { snapshot } from "@espalier/core/inspect";
import { createServices } from "./handlers.ts";
import { openLog } from "./ledger.ts";

const { folder, port, plainPort, killAt, killAfter } = JSON.parse(
  process.argv[2],
);

const die = () => process.kill(process.pid, "SIGKILL");
let lines = 0;
function onLine(line) {
  if (!/^(start|done) /.test(line) || ++lines !== killAt) return;
  if (killAfter === 0) die();
  else setTimeout(die, killAfter);
}

const attempts = [];
const endpoint = createEndpointHandler({
  services: createServices(
    (key) => openLog(folder, key, onLine),
    (held) => attempts.push(new WeakRef(held)),
  ),
  logger() {},
});

async function statistics() {
  await setImmediate();
  globalThis.gc();
  return {
    attempts: attempts.length,
    kept: attempts.filter((held) => held.deref()).length,
    tasks: snapshot(global).children.length,
  };
}

createServer2(endpoint).listen(Number(port), "127.0.0.1");
// Over HTTP/1.1 Restate cannot answer within a request, so each wait suspends.
if (plainPort) {
  createServer(async (request, response) => {
    if (request.url !== "/statistics") return endpoint(request, response);
    response.end(JSON.stringify(await statistics()));
  }).listen(Number(plainPort), "127.0.0.1");
}
