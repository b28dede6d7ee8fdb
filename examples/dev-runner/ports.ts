import { connect } from "node:net";
import { action, all, type Operation, sleep } from "@espalier/core";

/** A server on "localhost" may have taken either. */
const LOOPBACK = ["127.0.0.1", "::1"];

export function* isUp(port: number): Operation<boolean> {
  const answers = yield* all(LOOPBACK.map((host) => accepts(host, port)));
  return answers.includes(true);
}

export function* untilUp(port: number): Operation<void> {
  while (!(yield* isUp(port))) yield* sleep(50);
}

function accepts(host: string, port: number): Operation<boolean> {
  return action((resolve) => {
    const socket = connect({ host, port });
    socket.on("connect", () => resolve(true)).on("error", () => resolve(false));
    return () => socket.destroy();
  });
}
