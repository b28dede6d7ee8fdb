// Compiled by package.server.ts, as an ES module and as CommonJS, and never run.
import * as restate from "@restatedev/restate-sdk";
import {
  createContext,
  type Operation,
  provide,
  run,
  sleep,
  until,
} from "@espalier/core";
import { durable, step } from "@espalier/core/restate";

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends
  (<T>() => T extends B ? 1 : 2) ? true
  : false;
declare function typeOf<T>(value: T): {
  is<U>(...same: Same<T, U> extends true ? [] : [never]): void;
};

const Db = createContext<{ count(): number }, "db">("db");
function* count() {
  return (yield* Db.expect()).count();
}

export const service = restate.service({
  name: "service",
  options: { explicitCancellation: true },
  handlers: {
    length: durable(function* (ctx, text: string) {
      typeOf(ctx).is<restate.Context>();
      const plain = yield* step("plain", () => text.length);
      const awaited = yield* step("async", () => Promise.resolve(text));
      const list = yield* step("list", () => [plain]);
      const told = yield* step<string>("told", () => Promise.resolve(text));
      const bytes = yield* step("bytes", () => new Uint8Array(), {
        serde: restate.serde.binary,
      });
      typeOf([plain, awaited, list, told] as const)
        .is<readonly [number, string, number[], string]>();
      return bytes.length;
    }),
    nothing: durable(function* () {
      yield* sleep(1);
    }),
    optional: durable(function* (_ctx, limit?: number) {
      return limit;
    }),
    wired: durable(() =>
      provide(() => step("count", count), Db.of({ count: () => 1 }))
    ),
    configured: restate.handlers.handler(
      { ingressPrivate: true },
      durable(function* (_ctx, flag: boolean) {
        return !flag;
      }),
    ),
  },
});

export const object = restate.object({
  name: "object",
  handlers: {
    add: durable(
      function* (ctx: restate.ObjectContext<{ sum: number }>, amount: number) {
        const sum = yield* until(ctx.get("sum"));
        typeOf(sum).is<number | null>();
        ctx.set("sum", (sum ?? 0) + amount);
        return ctx.key;
      },
    ),
    read: restate.handlers.object.shared(
      durable((ctx: restate.ObjectSharedContext) =>
        until(ctx.get<number>("sum"))
      ),
    ),
  },
});

export const workflow = restate.workflow({
  name: "workflow",
  handlers: {
    run: durable(function* (ctx: restate.WorkflowContext, _item: string) {
      return yield* until(ctx.promise<Date>("paid"));
    }),
    pay: durable((ctx: restate.WorkflowSharedContext) =>
      until(ctx.promise("paid").resolve())
    ),
  },
});

/** Generic code can make handlers too. */
export function lifted<T>(
  body: () => Operation<T>,
): (ctx: restate.Context) => Promise<T> {
  return durable(body);
}

export const caller = durable(function* (ctx) {
  const client = ctx.serviceClient(service);
  typeOf(yield* until(client.length("text"))).is<number>();
  typeOf(yield* until(client.nothing())).is<void>();
  typeOf(yield* until(client.wired())).is<number>();
  typeOf(yield* until(client.configured(true))).is<boolean>();
  typeOf(yield* until(ctx.objectClient(object, "key").add(1))).is<string>();
  typeOf(yield* until(ctx.workflowClient(workflow, "key").run("a"))).is<Date>();
  // @ts-expect-error not assignable
  client.length(1);
});

typeOf(step("count", count)).is<Operation<number, typeof Db>>();
// @ts-expect-error Missing context: db
run(() => step("count", count));
// @ts-expect-error Missing context: db
run(() => step("maybe", () => Math.random() > 0.5 ? count() : null));
// @ts-expect-error Missing context: db
durable(count);
// @ts-expect-error Missing context: db
durable(function* (_ctx, _id: string) {
  return yield* step("count", count);
});
// @ts-expect-error not assignable
durable(function* (_ctx, _one: string, _two: string) {});

restate.service({
  name: "stateless",
  handlers: {
    // @ts-expect-error not assignable
    get: durable((ctx: restate.ObjectContext) => until(ctx.get("sum"))),
  },
});
