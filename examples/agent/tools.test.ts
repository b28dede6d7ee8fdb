import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { join } from "node:path";
import { test } from "node:test";
import { provide, run } from "@espalier/core";
import { converse } from "./agent.ts";
import { infer } from "./effects.ts";
import { readBeforeEdit, stepLimit, truncateOutput } from "./extensions.ts";
import { fileTools } from "./file-tools.ts";
import { Folder } from "./folder.ts";
import { Log, useLog } from "./log.ts";
import { replay } from "./replay.ts";
import { createPlace } from "./support.ts";

/** Makes the calls as a new task, and gives what the model is told of each. */
async function told({ folder, log }, steps, ...extensions) {
  const calls = steps.map(([name, input], index) => ({
    id: String(index),
    name,
    arguments: typeof input === "string" ? input : JSON.stringify(input),
  }));
  const answer = await run(() =>
    provide(
      () => converse(crypto.randomUUID()),
      Folder.of(folder),
      Log.from(useLog(log)),
      infer.handle((messages) => ({
        text: JSON.stringify(messages.slice(-calls.length).map((m) => m.text)),
        calls: messages.at(-1).role === "user" ? calls : [],
      })),
      fileTools,
      extensions,
      replay,
    )
  );
  return JSON.parse(answer);
}

test("the tools write, edit, read and list", async () => {
  using place = createPlace();
  const path = "..a/b.txt";
  assert.deepEqual(
    await told(place, [
      ["write_file", { path, text: "\ufeffone two" }],
      ["edit_file", { path, old: "one", new: "$&" }],
      ["read_file", { path }],
      ["list_files", { path: "." }],
      ["list_files", { path: "..a" }],
    ]),
    ["Saved", "Saved", "\ufeff$& two", "..a/", "b.txt"],
  );
});

test("an edit matches any line ends, and keeps the file's own", async () => {
  using place = createPlace();
  const file = join(place.folder, "a");
  for (
    const [before, old, replacement, after] of [
      ["a\r\nb\r\nc\r\n", "a\nb", "x\ny\nz", "x\r\ny\r\nz\r\nc\r\n"],
      ["a\r\nb", "b", "x\ny", "a\r\nx\r\ny"],
      ["a\r\nb\r\n", "\nb", "\nx", "a\r\nx\r\n"],
      ["a\r\nb\r\n", "a\r\nb", "x\r\ny", "x\r\ny\r\n"],
      ["a\r\nb\r\n", "a\r", "x\r", "x\r\nb\r\n"],
      ["a\nb\n", "a\r\nb", "x\r\ny", "x\ny\n"],
      ["a\rb\r", "a\nb", "x\ny", "x\ry\r"],
      ["a\nb\r\nc\n", "b", "x\ny", "a\nx\r\ny\r\nc\n"],
      ["a\nb a\r\nb", "a\r\nb", "x", "a\nb x"],
      ["(a.*)", "(a.*)", "x\r\ny", "x\r\ny"],
    ]
  ) {
    Deno.writeTextFileSync(file, before);
    const edit = ["edit_file", { path: "a", old, new: replacement }];
    assert.deepEqual(await told(place, [edit]), ["Saved"]);
    assert.equal(Deno.readTextFileSync(file), after);
  }
});

test("a bad call is an error for the model to read", async () => {
  using place = createPlace();
  Deno.writeTextFileSync(join(place.folder, "twice"), "a a");
  Deno.writeFileSync(join(place.folder, "binary"), Uint8Array.of(0xff));
  const cases = [
    ["shell", {}, /no tool called shell/],
    ["read_file", "{", /JSON/],
    ["read_file", { path: 1 }, /"path" must be a string, received 1/],
    ["read_file", { path: "none" }, /No such file/],
    ["read_file", { path: "binary" }, /not UTF-8 text/],
    ["write_file", { path: ".", text: "" }, /not a regular file/],
    ["edit_file", { path: "twice", old: "a", new: "" }, /exactly once/],
    ["edit_file", { path: "twice", old: "a", new: "" }, /occurs 2 times/],
    ["edit_file", { path: "twice", old: "b", new: "" }, /does not occur/],
    ["edit_file", { path: "twice", old: "", new: "" }, /is empty/],
  ];
  const results = await told(place, cases);
  cases.forEach(([, , message], at) => assert.match(results[at], message));
});

test("no path or link leads a tool out of the folder", async () => {
  using place = createPlace();
  const outside = `${place.folder}-outside`;
  const secret = join(outside, "secret");
  const inside = (name) => join(place.folder, name);
  Deno.mkdirSync(outside);
  Deno.writeTextFileSync(secret, "kept");
  Deno.symlinkSync(outside, inside("dir"));
  Deno.symlinkSync(secret, inside("file"));
  Deno.symlinkSync(join(outside, "new"), inside("dangling"));
  Deno.linkSync(secret, inside("hard"));
  const paths = ["..", "../work-outside/secret", secret, "file", "dir"]
    .concat("dir/secret", "dir/a/b", "dangling", "dangling/a");
  const steps = ["list_files", "read_file", "write_file", "edit_file"].flatMap(
    (name) =>
      paths.map((path) => [name, { path, text: "", old: "k", new: "" }]),
  );
  for (const result of await told(place, steps)) {
    assert.match(result, /^Error: .*(outside the folder|leads nowhere)$/);
  }
  await told(place, [["write_file", { path: "hard", text: "changed" }]]);
  assert.deepEqual([...Deno.readDirSync(outside)].map((e) => e.name), [
    "secret",
  ]);
  assert.equal(Deno.readTextFileSync(secret), "kept");
});

test("a file must be read before it is changed, by any name, in any run", async () => {
  using place = createPlace();
  const file = join(place.folder, "a");
  Deno.writeTextFileSync(file, "old", { mode: 0o750 });
  Deno.symlinkSync("a", join(place.folder, "alias"));
  const edit = ["edit_file", { path: "./a", old: "old", new: "new" }];
  const write = ["write_file", { path: "a", text: "" }];
  const read = ["read_file", { path: "alias" }];
  const refusal = "Error: Read the file before you change it";
  assert.deepEqual(
    await told(place, [write, edit, read], readBeforeEdit),
    [refusal, refusal, "old"],
  );
  assert.deepEqual(await told(place, [edit], readBeforeEdit), ["Saved"]);
  assert.equal(Deno.readTextFileSync(file), "new");
  assert.equal(Deno.statSync(file).mode & 0o777, 0o750);
});

test("long output is cut short, and says so", async () => {
  using place = createPlace();
  Deno.writeTextFileSync(join(place.folder, "a"), "0123456789");
  assert.deepEqual(
    await told(place, [["read_file", { path: "a" }]], truncateOutput(4)),
    ["0123\n[6 more characters left out]"],
  );
});

test("the step limit counts the replies to one task", async () => {
  using place = createPlace();
  const steps = [["list_files", { path: "." }]];
  await assert.rejects(told(place, steps, stepLimit(1)), /--max-steps/);
  assert.deepEqual(await told(place, steps, stepLimit(2)), [""]);
});

test("a file in UTF-16 is read, and stays UTF-16 when it is edited", async () => {
  using place = createPlace();
  const file = join(place.folder, "a");
  const little = (text) => Buffer.from(`\ufeff${text}`, "utf16le");
  for (const save of [little, (text) => little(text).swap16()]) {
    Deno.writeFileSync(file, save("Zoë\r\n🍐\r\n"));
    assert.deepEqual(
      await told(place, [
        ["read_file", { path: "a" }],
        ["edit_file", { path: "a", old: "\ufeffZoë\n", new: "Café\n" }],
      ]),
      ["\ufeffZoë\r\n🍐\r\n", "Saved"],
    );
    assert.ok(save("Café\r\n🍐\r\n").equals(Deno.readFileSync(file)));
  }
});
