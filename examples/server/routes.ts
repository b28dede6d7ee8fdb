import { now, type Operation, spawn } from "@espalier/core";
import { CurrentRequest, type Handler, refuse, type Reply } from "./request.ts";
import { Store } from "./store.ts";

/** By path, then by method. */
const ROUTES = new Map<string, Map<string, Handler>>([
  ["/", new Map([["GET", home]])],
  ["/work", new Map([["GET", work]])],
  ["/crash", new Map([["GET", crashBelow]])],
]);

export function* routes(): Operation<
  Reply,
  typeof CurrentRequest | typeof Store
> {
  const { method, url } = yield* CurrentRequest.expect();
  const methods = ROUTES.get(url.pathname);
  if (!methods) return refuse(404, "Not found");
  // HEAD is GET without the body, which `node:http` leaves out.
  const handler = methods.get(method === "HEAD" ? "GET" : method);
  if (handler) return yield* handler();
  const allow = [...methods.keys()]
    .flatMap((name) => name === "GET" ? [name, "HEAD"] : name).join(", ");
  return { ...refuse(405, "Method not allowed"), headers: { allow } };
}

function* home(): Operation<Reply, typeof CurrentRequest> {
  const { id } = yield* CurrentRequest.expect();
  return { status: 200, body: { id } };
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

function* crashBelow(): Operation<Reply> {
  const task = yield* spawn(crash);
  return yield* task;
}

function* crash(): Operation<never> {
  throw new Error("A task under the handler crashed");
}
