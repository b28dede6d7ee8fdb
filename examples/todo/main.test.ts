import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";

const program = join(import.meta.dirname, "main.ts");

function todo(file, ...args) {
  return spawnSync(process.execPath, ["run", "-A", program, ...args], {
    env: { ...process.env, TODO_FILE: file },
    encoding: "utf8",
  });
}

function testInFolder(title, body) {
  test(title, () => {
    const folder = fs.mkdtempSync(join(tmpdir(), "todo-"));
    try {
      body(join(folder, "todo.txt"), folder);
    } finally {
      fs.rmSync(folder, { recursive: true });
    }
  });
}

testInFolder(
  "the list is kept in a file, and no other is left behind",
  (file, folder) => {
    assert.equal(todo(file, "add", "Water").status, 0);
    assert.match(fs.readFileSync(file, "utf8"), /^\d{4}-\d\d-\d\d Water\n$/);
    assert.equal(todo(file).stdout, "1. [ ] Water\n");
    assert.deepEqual(fs.readdirSync(folder), ["todo.txt"]);
  },
);

testInFolder(
  "a save replaces the file whole, through a link and with its permissions",
  (file, folder) => {
    const link = join(folder, "link.txt");
    fs.writeFileSync(file, "one\ntwo\n", { mode: 0o600 });
    fs.symlinkSync(file, link);
    const reader = fs.openSync(file, "r");
    todo(link, "remove", "1");
    assert.equal(fs.readFileSync(reader, "utf8"), "one\ntwo\n");
    fs.closeSync(reader);
    assert.equal(fs.readFileSync(file, "utf8"), "two\n");
    assert.equal(fs.statSync(file).mode & 0o777, 0o600);
  },
);

testInFolder("a file keeps its encoding and line ending", (file) => {
  const savers = [
    (text) => Buffer.from(text),
    (text) => Buffer.from(text, "utf16le"),
    (text) => Buffer.from(text, "utf16le").swap16(),
  ];
  for (const save of savers) {
    fs.writeFileSync(file, save("\ufeffx café\r\nthé"));
    assert.equal(todo(file, "remove", "1").stdout, "Removed: café\n");
    assert.deepEqual(fs.readFileSync(file), save("\ufeffthé\r\n"));
  }
});

testInFolder(
  "a file in a legacy code page is refused by line, and left alone",
  (file) => {
    const bytes = Buffer.from("tea\ncafé\n", "latin1");
    fs.writeFileSync(file, bytes);
    const { status, stderr } = todo(file, "add", "milk");
    assert.equal(status, 1);
    assert.match(
      stderr,
      /todo\.txt: line 2 is not UTF-8 text, so save the file as UTF-8/,
    );
    assert.deepEqual(fs.readFileSync(file), bytes);
  },
);

testInFolder("a file that cannot be written is reported", (_file, folder) => {
  const { status, stdout, stderr } = todo(
    join(folder, "absent", "todo.txt"),
    "add",
    "Water",
  );
  assert.deepEqual([status, stdout], [1, ""]);
  assert.match(stderr, /^Cannot write .*todo\.txt: ENOENT/);
});

testInFolder(
  "control characters in a task do not reach the terminal",
  (file) => {
    fs.writeFileSync(file, "\x1b[2Jclear\n");
    assert.equal(todo(file).stdout, "1. [ ] \ufffd[2Jclear\n");
  },
);
