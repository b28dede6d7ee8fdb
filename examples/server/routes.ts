import { now, type Operation, spawn, suspend } from "@espalier/core";
import { CurrentRequest, refuse, type Reply } from "./request.ts";
import { Store } from "./store.ts";

export function* routes(): Operation<
  Reply,
  typeof CurrentRequest | typeof Store
> {
  const { id, method, url } = yield* CurrentRequest.expect();
  switch (`${method} ${url.pathname}`) {
    case "GET /":
      return { status: 200, body: { id } };
    case "GET /work":
      return yield* work();
    case "GET /crash":
      yield* spawn(crash);
      yield* suspend();
  }
  return refuse(404, "Not found");
}

function* work(): Operation<Reply, typeof CurrentRequest | typeof Store> {
  const { id, url, deadline } = yield* CurrentRequest.expect();
  const ms = url.searchParams.get("ms") ?? "100";
  if (!/^\d{1,9}$/.test(ms)) {
    return refuse(
      400,
      `ms must be a whole number of up to 9 digits, received "${ms}"`,
    );
  }
  const store = yield* Store.expect();
  const queries = yield* store.query(Number(ms));
  const spare = Math.round(deadline - (yield* now()));
  return { status: 200, body: { id, queries, spare } };
}

function* crash(): Operation<never> {
  throw new Error("A task under the handler crashed");
}
