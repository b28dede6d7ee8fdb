// The services of the tests against a real server.
import process from "node:process";
import * as restate from "@restatedev/restate-sdk";
import {
  acquire,
  all,
  call,
  ensure,
  now,
  race,
  sleep,
  suspend,
  timeout,
  until,
} from "@espalier/core";
import { durable, step } from "@espalier/core/restate";
import { DAY, workflow } from "../interop/restate/programs.ts";

const options = { explicitCancellation: true };

/** `worldOf(key)` gives the log of one test case. `onAttempt` is given something that each attempt holds. */
export function createServices(worldOf, onAttempt) {
  const note = (key, line) => step(line, () => worldOf(key).log(line));

  const random = {
    run: durable(function* (_, { key, seed }) {
      const world = worldOf(key);
      onAttempt(world);
      return yield* workflow(seed, world);
    }),
  };

  /** Stops half-way, inside a step and with compensation owed, until the test lets it go on. */
  const gated = {
    run: durable((_, { key, seed }) => {
      const world = worldOf(key);
      return workflow(seed, world, () =>
        step("gate", function* () {
          world.log(`half-way ${process.pid}`);
          while (!world.has("go")) yield* sleep(50);
        }));
    }),
  };

  const callee = restate.service({
    name: "callee",
    options,
    handlers: {
      double: durable(function* (_, number) {
        return yield* step("double", () => number * 2);
      }),
      hang: durable(function* (_, key) {
        yield* ensure(() => note(key, "callee cleaned up"));
        yield* note(key, "callee waiting");
        yield* suspend();
      }),
      // A handler on the plain SDK.
      async undo(ctx, key) {
        await ctx.sleep(50);
        await ctx.run(() => worldOf(key).log("undone by a call"));
      },
    },
  });

  const endings = {
    cancelled: durable(function* (ctx, key) {
      const client = ctx.serviceClient(callee);
      yield* ensure(function* () {
        const { id, promise } = ctx.awakeable();
        yield* note(key, `awakeable ${id}`);
        yield* until(promise);
        yield* until(client.undo(key));
      });
      yield* all([until(client.hang(key)), sleep(DAY)]);
      yield* note(key, "went on");
    }),
    cancelledInStep: durable(function* (_, key) {
      const world = worldOf(key);
      yield* acquire(
        () =>
          step("slow", function* () {
            world.log("slow began");
            while (!world.has("may end")) yield* sleep(10);
            world.log("slow ended");
          }),
        () => note(key, "compensated"),
      );
      yield* sleep(DAY);
    }),
    refused: durable(function* (_, key) {
      yield* ensure(() => note(key, "compensated"));
      yield* step("pay", () => {
        worldOf(key).log("paying");
        throw new restate.TerminalError("card declined", { errorCode: 402 });
      });
    }),
    exhausted: durable(function* (_, key) {
      try {
        yield* step("pay", () => {
          worldOf(key).log("paying");
          throw new Error("gateway down");
        }, { maxRetryAttempts: 3, initialRetryInterval: 1 });
      } catch (error) {
        return [error.name, error.message, error.code];
      }
    }),
    failedCleanup: durable(function* (_, key) {
      yield* ensure(() => note(key, "outer cleanup"));
      yield* ensure(() =>
        step("refund", () => {
          throw new restate.TerminalError("refund refused");
        })
      );
      yield* note(key, "worked");
      throw new RangeError("no seats");
    }),
    outside: durable(function* (_, key) {
      yield* ensure(() => note(key, "compensated"));
      yield* call(() => Promise.resolve(1));
    }),
  };

  const counter = restate.object({
    name: "counter",
    options,
    handlers: {
      add: durable(function* (ctx, amount) {
        const [count, doubled] = yield* all([
          until(ctx.get("count")),
          until(ctx.serviceClient(callee).double(amount)),
        ]);
        yield* sleep(1);
        ctx.set("count", count + doubled);
      }),
      read: restate.handlers.object.shared(
        durable((ctx) => until(ctx.get("count"))),
      ),
    },
  });

  const order = restate.workflow({
    name: "order",
    options,
    handlers: {
      run: durable(function* (ctx) {
        const start = yield* now();
        const approval = ctx.awakeable();
        yield* note(ctx.key, `awakeable ${approval.id}`);
        const answers = yield* timeout(DAY, () =>
          all([
            race([until(ctx.promise("paid")), until(ctx.promise("waived"))]),
            until(approval.promise),
          ]));
        return { answers, waited: (yield* now()) - start };
      }),
      pay: durable((ctx, amount) => until(ctx.promise("paid").resolve(amount))),
    },
  });

  const suspending = { ...options, inactivityTimeout: 0 };
  return [
    restate.service({ name: "random", options, handlers: random }),
    restate.service({
      name: "randomSuspending",
      options: suspending,
      handlers: random,
    }),
    restate.service({ name: "endings", options, handlers: endings }),
    restate.service({
      name: "endingsSuspending",
      options: suspending,
      handlers: endings,
    }),
    restate.service({ name: "endingsImplicit", handlers: endings }),
    restate.service({ name: "gated", options, handlers: gated }),
    callee,
    counter,
    order,
  ];
}
