import assert from "node:assert/strict";
import { once } from "node:events";
import { mkdirSync, renameSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { test } from "node:test";
import { run } from "@espalier/core";
import { start } from "../../test/host/subprocess.ts";
import { inFolder, sleeper } from "../../test/processes/support.ts";
import { freePort } from "./demo.ts";
import { parsePlan } from "./options.ts";

const MAIN = new URL("main.ts", import.meta.url);
const launch = (args, env) => start(MAIN, args, { allow: ["-A"], env });

/** A command that says "up", and "bye" with no line break when it is stopped. */
const server = (name, sleep) => [
  "--name",
  name,
  `trap 'printf bye; exit' TERM; (echo up; exec ${sleep}) & wait`,
];

const STOPPED = "b | bye\nb * stopped\na | bye\na * stopped\n";

test("the demo waits for a port, restarts on a change, and ends", async () => {
  const { status, out, err } = await launch([]).ended;
  assert.deepEqual([status, err], [0, ""]);
  assert.match(
    out,
    /^api \* port \d+ is up\nweb \* port[^]*api \* stopped\napi \* restarting[^]*"Hello again"[^]*web \* stopped\n[^]*api \| saying goodbye\napi \* stopped\n$/,
  );
});

for (const [signal, expected] of [["SIGINT", 130], ["SIGHUP", 129]]) {
  test(`${signal} stops the commands in reverse order, with their last lines`, async () => {
    const { sleep, assertGone } = sleeper();
    const runner = launch([...server("a", sleep), ...server("b", sleep)]);
    await Promise.all([runner.printed("a | up"), runner.printed("b | up")]);
    runner.signal(signal);
    const { status, out } = await runner.ended;
    assert.equal(status, expected);
    assert.ok(out.endsWith(STOPPED), out);
    assertGone();
  });
}

test("a failure stops the others in reverse order, and gives its status", () =>
  inFolder(async (folder) => {
    const { sleep, assertGone } = sleeper();
    const go = join(folder, "go");
    const runner = launch([
      ...server("a", sleep),
      ...[
        "-n",
        "c",
        `until [ -e "${go}" ]; do sleep 0.05; done; printf 'caf\\351' >&2; exit 7`,
      ],
      ...["-n", "d", "true"],
      ...server("b", sleep),
    ]);
    await Promise.all(
      ["a | up", "b | up", "d * done"].map((line) => runner.printed(line)),
    );
    writeFileSync(go, "");
    const { status, out, err } = await runner.ended;
    assert.deepEqual([status, err], [7, "c exited with code 7\n"]);
    assert.ok(out.endsWith(`c | caf\ufffd\n${STOPPED}`), out);
    assertGone();
  }));

test("a burst of saves is one restart, and a broken edit waits for the next", () =>
  inFolder(async (folder) => {
    const script = join(folder, "src", "run.sh");
    mkdirSync(join(folder, "src"));
    const save = (text) => {
      writeFileSync(`${script}~`, text);
      renameSync(`${script}~`, script);
    };
    save("echo first");
    const runner = launch(
      ["--debounce", "600", "-w", folder, `sh "${script}"`],
      {
        FORCE_COLOR: "1",
        NO_COLOR: "",
      },
    );
    await runner.printed("\x1b[0;36msh |\x1b[0m first\n");
    for (const code of [1, 2, 3]) save(`exit ${code}`);
    await runner.printed("exited with code 3; waiting for a change");
    save("echo mended");
    await runner.printed("mended");
    runner.signal("SIGTERM");
    const { status, out } = await runner.ended;
    assert.equal(status, 143);
    assert.equal(out.match(/restarting/g).length, 2);
  }));

test("the next command never starts if a port does not come up, or was taken", async () => {
  const { sleep, assertGone } = sleeper();
  const port = await run(freePort);
  const args = ["--wait", "100", "-p", String(port), sleep, "echo never"];
  const late = await launch(args).ended;
  assert.deepEqual(late, {
    status: 1,
    out: "sleep * stopped\n",
    err: `sleep did not open port ${port} in 100 ms\n`,
  });
  assertGone();

  const squatter = createServer((socket) => socket.destroy());
  await once(squatter.listen(port, "127.0.0.1"), "listening");
  const taken = await launch(args).ended.finally(() => squatter.close());
  assert.deepEqual([taken.status, taken.out], [1, ""]);
  assert.match(taken.err, /is in use already/);
});

test("options belong to the command after them, and mistakes are named", () => {
  const { services } = parsePlan(
    ["-w", "a", "-w", "b", "A=1 bin/npm start", "-p", "80", "npm test"],
  );
  assert.deepEqual(
    services.map(({ name, port, watch }) => [name, port, watch]),
    [["npm", undefined, ["a", "b"]], ["npm.2", 80, []]],
  );
  assert.throws(() => parsePlan(["ls", "-p", "80"]), /must come before/);
  assert.throws(() => parsePlan(["-p", "http", "ls"]), /received "http"/);
  assert.throws(() => parsePlan([" "]), /must not be empty/);
});
