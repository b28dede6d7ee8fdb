// Requests are written straight to sockets. An HTTP client costs more than
// either server does, and would hide the difference between them.
import { connect, type Socket } from "node:net";
import { acquire, action, all, type Operation } from "@espalier/core";

const HEADERS = " HTTP/1.1\r\nhost: localhost\r\n\r\n";

/** Sends `count` requests to a port on loopback, and abandons every tenth. Gives the number abandoned. */
export function* sendLoad(
  port: number,
  count: number,
  connections: number,
): Operation<number> {
  let sent = 0;
  let abandoned = 0;
  function* client(): Operation<void> {
    const socket = yield* acquire(
      () => open(port),
      (socket) => void socket.destroy(),
    );
    while (sent < count) {
      if (++sent % 10 !== 0) yield* ask(socket);
      else {
        yield* abandon(port);
        abandoned++;
      }
    }
  }
  yield* all(Array.from({ length: connections }, client));
  return abandoned;
}

function open(port: number): Socket {
  // An error closes the socket, and whoever is using it reports that.
  return connect(port, "127.0.0.1").setEncoding("utf8").on("error", () => {});
}

function lost(socket: Socket): Error {
  return new Error("The connection was lost", { cause: socket.errored });
}

function ask(socket: Socket): Operation<void> {
  return action((resolve, reject) => {
    let received = "";
    const onClose = (): void => reject(lost(socket));
    const onData = (text: string): void => {
      received += text;
      // Every body is one flat JSON object.
      if (!received.endsWith("}")) return;
      if (received.startsWith("HTTP/1.1 200 ")) resolve();
      else {reject(
          new Error(`Expected 200, received ${JSON.stringify(received)}`),
        );}
    };
    if (socket.destroyed) return onClose();
    socket.on("data", onData).on("close", onClose).write(`GET /${HEADERS}`);
    return () => void socket.off("data", onData).off("close", onClose);
  });
}

/** Asks for a day's work on a new connection, and hangs up as soon as the request is out. */
function abandon(port: number): Operation<void> {
  return action((resolve, reject) => {
    const socket = open(port);
    socket.write(
      `GET /work?ms=86400000${HEADERS}`,
      (error) => error ? reject(lost(socket)) : resolve(),
    );
    return () => void socket.destroy();
  });
}
