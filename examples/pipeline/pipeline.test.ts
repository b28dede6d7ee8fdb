import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { after, test } from "node:test";
import { parseRecord } from "./record.ts";

const program = join(import.meta.dirname, "main.ts");
const folder = fs.mkdtempSync(join(tmpdir(), "pipeline-"));
after(() => fs.rmSync(folder, { recursive: true }));

async function execute(args, onOutput = () => {}) {
  const child = spawn(process.execPath, ["run", "-A", program, ...args], {
    env: { ...process.env, TMPDIR: folder },
  });
  let stderr = "";
  child.stderr.on("data", (chunk) => stderr += chunk);
  child.stderr.once("data", () => onOutput(child));
  const [status] = await once(child, "close");
  return { status, stderr };
}

/** The ids in the output, which must be whole lines and as many as the program said. */
function writtenIds(stderr) {
  const [, count, path] = /Wrote (\d+) records to (.+)/.exec(stderr);
  const lines = fs.readFileSync(path, "utf8").split("\n");
  assert.deepEqual([lines.pop(), lines.length], ["", Number(count)]);
  return lines.map((line) => {
    const { record, profile } = JSON.parse(line);
    assert.match(profile.tier, /bronze|silver|gold/);
    return record.id;
  });
}

const upTo = (length) => Array.from({ length }, (_, n) => n + 1);

test("a bad record is named, and every record before it is written", async () => {
  const input = join(folder, "bad.ndjson");
  const lines = upTo(60).map((id) => JSON.stringify({ id }));
  fs.writeFileSync(input, `\ufeff${lines.join("\r\n")}\r\n\r\n{"id":\r\n`);
  const { status, stderr } = await execute([input]);
  assert.equal(status, 1);
  assert.match(stderr, /bad\.ndjson:62: this is not JSON/);
  assert.deepEqual(writtenIds(stderr), upTo(60));

  const again = await execute([input]);
  assert.match(again.stderr, /bad\.enriched\.ndjson: it exists/);
  assert.deepEqual(writtenIds(stderr), upTo(60));
});

test("a JSON array is refused as such, on one line or several", () => {
  for (const line of ["[", '[{"id":1}]']) {
    assert.throws(() => parseRecord(line, "a:1"), /a:1: this is a JSON array/);
  }
});

test("it makes its own input, and Ctrl-C leaves whole lines", async () => {
  const { status, stderr } = await execute(
    ["--rate", "100"],
    (child) => process.kill(child.pid, "SIGINT"),
  );
  const ids = writtenIds(stderr);
  assert.equal(status, 130);
  assert.ok(ids.length > 0);
  assert.deepEqual(ids, upTo(ids.length));
});
