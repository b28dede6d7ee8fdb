import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { start } from "../../test/host/subprocess.ts";
import { createPlace } from "./support.ts";

const script = new URL("./main.ts", import.meta.url);
const allow = ["-RW", "--allow-net=127.0.0.1", "--allow-env=AGENT_API_KEY"];
const launch = (args, env) =>
  start(script, args, { allow, env: { AGENT_API_KEY: "test-key", ...env } });

/** An endpoint on loopback that gives each request to the next of `replies`. */
function serve({ folder, log }, ...replies) {
  const requests = [];
  const options = { hostname: "127.0.0.1", port: 0, onListen() {} };
  const server = Deno.serve(options, async (request) => {
    const path = new URL(request.url).pathname;
    const authorization = request.headers.get("authorization");
    requests.push({ path, authorization, ...await request.json() });
    return replies.shift()();
  });
  const url = `http://127.0.0.1:${server.addr.port}/v1/`;
  const args = ["--folder", folder, "--log", log, "--endpoint", url];
  return {
    requests,
    launch: () => launch([...args, "--model=small", "Take", "notes"]),
    [Symbol.asyncDispose]: () => server.shutdown(),
  };
}

const says = (message) => () => Response.json({ choices: [{ message }] });
const fails = (status, text) => () => new Response(text, { status });
const toolCall = {
  id: "call_1",
  type: "function",
  function: { name: "write_file", arguments: '{"path":"a","text":"first"}' },
};

test("with no options a script stands in, says so, and leaves no files", async () => {
  using place = createPlace();
  const { status, out, err } = await launch([], { TMPDIR: place.folder }).ended;
  assert.equal(status, 0);
  assert.match(out, /^\[scripted\][^]*\[x\] Prune the pear/);
  assert.match(err, /replies come from a script, not a model/);
  assert.deepEqual([...Deno.readDirSync(place.folder)], []);
});

test("killed and restarted, it carries on without repeating a call", async () => {
  using place = createPlace();
  const [asked, released] = [Promise.withResolvers(), Promise.withResolvers()];
  await using endpoint = serve(
    place,
    says({ content: null, tool_calls: [toolCall] }),
    () => (asked.resolve(), released.promise),
    says({ content: "Done\x1b[2J" }),
  );
  const first = endpoint.launch();
  await Promise.race([asked.promise, first.ended]);
  const rival = await endpoint.launch().ended;
  first.signal("SIGKILL");
  await first.ended;
  released.resolve(new Response());
  assert.match(rival.err, /another agent has it open/);

  const file = join(place.folder, "a");
  assert.equal(Deno.readTextFileSync(file), "first");
  Deno.writeTextFileSync(file, "changed since");
  Deno.writeTextFileSync(place.log, '{"type":"reply","te', { append: true });
  const { status, out, err } = await endpoint.launch().ended;
  assert.deepEqual([status, out], [0, "Done%1B[2J\n"]);
  assert.match(err, /only half written/);
  assert.equal(Deno.readTextFileSync(file), "changed since");

  const [, before, after] = endpoint.requests;
  assert.deepEqual(after, before);
  assert.deepEqual(
    [after.path, after.authorization, after.model],
    ["/v1/chat/completions", "Bearer test-key", "small"],
  );
  assert.deepEqual(after.messages.slice(1), [
    { role: "user", content: "Take notes" },
    { role: "assistant", content: null, tool_calls: [toolCall] },
    { role: "tool", content: "Saved", tool_call_id: "call_1" },
  ]);
  const write = after.tools.find((tool) => tool.function.name === "write_file");
  assert.deepEqual(write.function.parameters.required, ["path", "text"]);
});

test("a busy endpoint is asked again", async () => {
  using place = createPlace();
  await using endpoint = serve(place, fails(503), says({ content: "Done" }));
  assert.equal((await endpoint.launch().ended).out, "Done\n");
});

test("a refused or unfinished reply is no answer, and is asked for again next time", async () => {
  using place = createPlace();
  const ends = (finish_reason, message) => () =>
    Response.json({ choices: [{ finish_reason, message }] });
  await using endpoint = serve(
    place,
    ends("stop", { content: null, refusal: "Not that" }),
    ends("length", { content: "Half", tool_calls: [toolCall] }),
    ends("content_filter", { content: null }),
    ends("stop", { content: "Done", refusal: null }),
  );
  for (
    const message of [/refused: Not that/, /token limit/, /content filter/]
  ) {
    const { status, out, err } = await endpoint.launch().ended;
    assert.deepEqual([status, out], [1, ""]);
    assert.match(err, message);
  }
  assert.equal((await endpoint.launch().ended).out, "Done\n");
  assert.deepEqual(endpoint.requests[3], endpoint.requests[0]);
  assert.deepEqual([...Deno.readDirSync(place.folder)], []);
});

test("a refusal or a bad reply is explained at once, without the key", async () => {
  using place = createPlace();
  await using endpoint = serve(
    place,
    fails(401, "bad key test-key"),
    says({ content: 7 }),
  );
  for (const message of [/status 401 bad key \[key\]\n$/, /not a chat comp/]) {
    const { status, err } = await endpoint.launch().ended;
    assert.equal(status, 1);
    assert.match(err, message);
  }
  assert.equal(endpoint.requests.length, 2);
});

test("bad options are explained, and exit 2", async () => {
  using place = createPlace();
  const { folder, log } = place;
  const cases = [
    [["--model=small"], /Give both --endpoint and --model/],
    [["--model=small", "--endpoint=nowhere"], /must begin with http/],
    [["--folder", folder], /Give both --folder and --log/],
    [["--folder", join(folder, "no"), "--log", log], /must be a folder/],
    [["--folder", folder, "--log", join(folder, "log")], /must be outside/],
    [["--max-steps=0"], /1 or more, received "0"/],
  ];
  for (const [args, message] of cases) {
    const { status, err } = await launch(args).ended;
    assert.equal(status, 2);
    assert.match(err, message);
  }
});
