import assert from "node:assert/strict";
import { test } from "node:test";
import { now, provide } from "@espalier/core";
import { runTest } from "@espalier/core/testing";
import { infer } from "./effects.ts";
import { openAiModel } from "./openai-model.ts";

/** Asks on a virtual clock, with a `fetch` that fails once. Gives the time of the answer. */
async function answeredAt(status, headers) {
  const responses = [
    { ok: false, status, body: "busy" },
    { ok: true, body: '{"choices":[{"message":{"content":"Done"}}]}' },
  ];
  const { fetch } = globalThis;
  globalThis.fetch = () => {
    const { body, ...rest } = responses.shift();
    const text = () => Promise.resolve(body);
    return Promise.resolve({ ...rest, headers: new Headers(headers), text });
  };
  const base = new URL("http://127.0.0.1/v1");
  try {
    return await runTest(() =>
      provide(function* () {
        assert.equal((yield* infer([], [])).text, "Done");
        return yield* now();
      }, openAiModel({ base, model: "small" }))
    );
  } finally {
    globalThis.fetch = fetch;
  }
}

test("a failure that may pass is tried again, and another is not", async () => {
  for (const status of [408, 409, 429, 500, 503]) {
    assert.equal(await answeredAt(status), 500);
  }
  await assert.rejects(answeredAt(400), /status 400 busy/);
});

test("the next try comes no sooner than the server asks, in any form", async () => {
  const date = "Sun, 06 Nov 1994 08:49:30 GMT";
  for (
    const [headers, wait] of [
      [{ "retry-after": "90" }, 90_000],
      [{ "retry-after": "1.5" }, 1500],
      [{ "retry-after": "2", "retry-after-ms": "1200" }, 1200],
      [{ date, "retry-after": "Sun, 06 Nov 1994 08:49:37 GMT" }, 7000],
      [{ date, "retry-after": "Sunday, 06-Nov-94 08:49:37 GMT" }, 7000],
      [{ date, "retry-after": "Sun Nov  6 08:49:37 1994" }, 7000],
      [{ "retry-after": date }, 500],
      [{ "retry-after": "0" }, 500],
      [{ "retry-after": "-3" }, 500],
      [{ "retry-after": "soon" }, 500],
    ]
  ) {
    assert.equal(await answeredAt(429, headers), wait, JSON.stringify(headers));
  }
});

test("a wait of hours is reported, and not cut short", async () => {
  await assert.rejects(
    answeredAt(429, { "retry-after": "7200" }),
    /asks for a wait of 7200 s/,
  );
});
