import assert from "node:assert/strict";
import { trace } from "@opentelemetry/api";
import { all, call, run, spawn, suspend } from "@espalier/core";
import { span } from "@espalier/core/otel";
import { traced } from "./otel-support.ts";

traced(
  "every member of all has the active span, also when it starts from the queue",
  async () => {
    const active = call(() => trace.getActiveSpan()?.name);
    const names = await run(function* () {
      yield* spawn(suspend);
      return yield* span("request", () => all([active, active, active]));
    });
    assert.deepEqual(names, ["request", "request", "request"]);
  },
);
