import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { context, propagation, trace } from "@opentelemetry/api";
import { suppressTracing } from "@opentelemetry/core";
import { all, run, until, useScope } from "@espalier/core";
import { extract, inject, span } from "@espalier/core/otel";
import { tick } from "../support.ts";
import { traced } from "./otel-support.ts";

const TRACE = "5b8aa5a2d2c872e8321cf37308d69df2";
const CALLER = "051581bf3cb55c13";
const traceparent = `00-${TRACE}-${CALLER}-01`;

/** What a service sends on, having received `headers`. */
const forward = (headers, own) =>
  run(() => span("serve", () => inject(own), { parent: extract(headers) }));

for (
  const [setup, settings] of [
    ["the SDK's propagators", {}],
    ["no propagator or manager", { propagator: null, contextManager: null }],
  ]
) {
  describe(`trace context, with ${setup}`, () => {
    traced("crosses a service, from any form of headers", async ({ ended }) => {
      const tracestate = "a=1,b=2";
      for (
        const headers of [
          { traceparent, tracestate, other: undefined, headers: ["x"] },
          { TraceParent: ` ${traceparent}\t`, TRACESTATE: tracestate },
          { traceparent: [traceparent], tracestate: ["a=1", "b=2"] },
          { traceparent: `7f-${TRACE}-${CALLER}-01-later`, tracestate },
          { traceparent, tracestate: "a=1,bad key=3,c=\r\nx,b=2" },
          new Headers({ traceparent, tracestate }),
        ]
      ) {
        const sent = await forward(headers);
        const served = ended.at(-1);
        assert.deepEqual(sent, {
          traceparent: `00-${TRACE}-${served.spanContext().spanId}-01`,
          tracestate,
        });
        const { spanId, isRemote } = served.parentSpanContext;
        assert.deepEqual([spanId, isRemote], [CALLER, true]);
      }
    }, settings);

    traced("keeps a caller's choice not to sample", async ({ ended }) => {
      const sent = await forward({ traceparent: `00-${TRACE}-${CALLER}-00` });
      assert.match(sent.traceparent, new RegExp(`^00-${TRACE}-\\w{16}-00$`));
      assert.deepEqual(ended, []);
    }, settings);

    traced("starts afresh from what is malformed", async ({ parents }) => {
      for (
        const value of [
          undefined,
          "",
          7,
          {},
          [traceparent, traceparent],
          traceparent.toUpperCase(),
          traceparent.slice(0, -1),
          `${traceparent}-more`,
          `${traceparent}\r\nx: y`,
          `ff-${TRACE}-${CALLER}-01`,
          `00-${"0".repeat(32)}-${CALLER}-01`,
          `00-${TRACE}-${"0".repeat(16)}-01`,
        ]
      ) {
        const parent = extract({ traceparent: value, tracestate: "a=1" });
        assert.equal(trace.getSpanContext(parent), undefined);
        await run(() => span("app", () => span("serve", tick, { parent })));
        assert.equal(parents().serve, null);
      }
    }, settings);

    traced(
      "joins other headers, and replaces an old one",
      async ({ ended }) => {
        const own = {
          Accept: "*/*",
          Traceparent: traceparent,
          TraceState: "a=1",
        };
        for (const headers of [Object.freeze(own), new Headers(own)]) {
          const sent = await forward({}, headers);
          const { traceId, spanId } = ended.at(-1).spanContext();
          assert.deepEqual(Object.keys(sent).sort(), ["accept", "traceparent"]);
          assert.ok(sent.traceparent.startsWith(`00-${traceId}-${spanId}-`));
        }
      },
      settings,
    );

    traced("is that of the place where inject runs", async () => {
      const headers = inject();
      const [a, b, outside] = await run(() =>
        all([span("a", () => headers), span("b", () => headers), headers])
      );
      assert.notEqual(a.traceparent, b.traceparent);
      assert.deepEqual(outside, {});
    }, settings);
  });
}

describe("headers", () => {
  traced("carry what the global propagator does, such as baggage", async () => {
    const headers = { traceparent, Baggage: "user=ada" };
    const baggage = propagation.getBaggage(extract(headers));
    assert.equal(baggage.getEntry("user").value, "ada");
    assert.equal((await forward(headers)).baggage, "user=ada");
  });

  traced("gain nothing where tracing is suppressed", async () => {
    const own = { accept: "*/*" };
    const quiet = suppressTracing(extract({ traceparent, baggage: "a=1" }));
    const sent = [
      await context.with(quiet, () => run(() => inject(own))),
      await run(() => span("a", () => inject(own), { parent: quiet })),
      await run(() =>
        span("b", function* () {
          const scope = yield* useScope();
          return yield* until(
            context.with(quiet, () => scope.run(() => inject(own))),
          );
        })
      ),
    ];
    assert.deepEqual(sent, [own, own, own]);
  });

  it("pass through a service that has no SDK, less any unknown flags", async () => {
    const flagged = { traceparent: `00-${TRACE}-${CALLER}-f1` };
    assert.deepEqual(await forward(flagged), { traceparent });
    assert.deepEqual(await forward({}), {});
  });

  it("are told from other things", () => {
    for (const use of [inject, extract]) {
      for (const value of [null, traceparent, [], tick(), Promise.resolve()]) {
        assert.throws(() => use(value), /expected a Headers/);
      }
      const request = new Request("http://localhost/");
      assert.throws(() => use(request), /pass request\.headers/);
    }
  });
});
