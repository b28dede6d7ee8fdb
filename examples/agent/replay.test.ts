import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { provide, run } from "@espalier/core";
import { converse } from "./agent.ts";
import { callTool, infer } from "./effects.ts";
import { Log, useLog } from "./log.ts";
import { replay } from "./replay.ts";
import { createPlace } from "./support.ts";

const call = (id) => ({ id, name: "dig", arguments: "{}" });

/** A model that makes three calls in two replies. Gives what was really asked and run. */
async function work(path, task = "Taillé") {
  const live = [];
  const answer = await run(() =>
    provide(
      () => converse(task),
      Log.from(useLog(path)),
      infer.handle((messages) => {
        live.push("infer");
        const results = messages.filter(({ role }) => role === "tool").length;
        const ids = { 0: ["a", "b"], 2: ["c"] }[results] ?? [];
        return { text: `${messages.length} messages`, calls: ids.map(call) };
      }),
      callTool.handle(({ id }) => (live.push(id), { ok: true, output: "🍐" })),
      replay,
    )
  );
  return { answer, live };
}

async function finishedLog(path) {
  assert.deepEqual(await work(path), {
    answer: "7 messages",
    live: ["infer", "a", "b", "infer", "c", "infer"],
  });
  return Deno.readTextFileSync(path);
}

const replayed = { answer: "7 messages", live: [] };

test("cut at any point, a log carries on, and no call starts twice", async (t) => {
  t.mock.method(console, "error", () => {});
  using place = createPlace();
  const whole = Buffer.from(await finishedLog(place.log));
  for (let cut = 0; cut <= whole.length; cut++) {
    // Around each line's end, and inside each character of several bytes.
    const near = whole.subarray(Math.max(cut - 2, 0), cut + 2);
    if (cut > 2 && !near.includes(10) && whole[cut] < 0x80) continue;
    const kept = whole.subarray(0, cut);
    Deno.writeFileSync(place.log, kept);
    const { answer, live } = await work(place.log);
    assert.equal(answer, "7 messages");
    assert.deepEqual(
      live.filter((step) => step !== "infer"),
      ["a", "b", "c"].filter((id) => !kept.includes(`"started","id":"${id}"}`)),
    );
    const lines = kept.subarray(0, kept.lastIndexOf(10) + 1).toString();
    assert.ok(Deno.readTextFileSync(place.log).startsWith(lines));
    assert.deepEqual(await work(place.log), replayed);
  }
  t.mock.reset();
});

test("a call whose result was lost is reported to the model as uncertain", async () => {
  using place = createPlace();
  const text = await finishedLog(place.log);
  const torn = text.slice(0, text.indexOf('"ok"')) + "\0\0\0";
  Deno.writeTextFileSync(place.log, torn);
  await work(place.log);
  assert.match(
    Deno.readTextFileSync(place.log),
    /"id":"a","ok":false,"output":".*may or may not have taken effect/,
  );
});

test("a new task is added to the conversation", async () => {
  using place = createPlace();
  await finishedLog(place.log);
  const answer = "9 messages";
  assert.deepEqual(await work(place.log, "Water"), { answer, live: ["infer"] });
  assert.deepEqual(await work(place.log, ""), { answer, live: [] });
});

test("a log survives a byte-order mark, CRLF, blank lines and extra fields", async () => {
  using place = createPlace();
  const text = await finishedLog(place.log);
  const saved = text.replaceAll("}\n", ',"note":1}\r\n\r\n');
  Deno.writeTextFileSync(place.log, `\ufeff${saved}`);
  assert.deepEqual(await work(place.log), replayed);
});

const damage = {
  "another file": [() => '{"a": 1', /line 1: an agent's log begins with/],
  "a later version": [(text) => text.replace(":1}", ":2}"), /version is 2/],
  "a torn line in the middle": [(text) => text.replace('é"}', ""), /line 2: /],
  "an unknown entry": [(text) => text.replace("task", "x"), /unknown type "x"/],
  "a bad field": [(text) => text.replace("true", "1"), /line 5: "ok" must be/],
  "a missing line": [(text) => text.replace(/.*🍐.*\n/, ""), /5: out of order/],
  "UTF-16": [(text) => Buffer.from(text, "utf16le"), /UTF-16/],
  "Latin-1": [(text) => Buffer.from(text, "latin1"), /line 2: .* not in UTF-8/],
  "CR line ends": [(text) => text.replaceAll("\n", "\r"), /CR alone/],
};
for (const [name, [spoil, message]] of Object.entries(damage)) {
  test(`${name} is refused, and the file is left as it was`, async () => {
    using place = createPlace();
    const bytes = Buffer.from(spoil(await finishedLog(place.log)));
    Deno.writeFileSync(place.log, bytes);
    await assert.rejects(work(place.log), message);
    assert.ok(bytes.equals(Deno.readFileSync(place.log)));
  });
}
