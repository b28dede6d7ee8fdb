// The built entry as a user's project meets it: through the compiler, and through require().
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { repository } from "../node/project.ts";

const DIRECTIVE = /\/\/ @ts-expect-error (.*)/;

function createProject(t) {
  const folder = fs.mkdtempSync(join(tmpdir(), "espalier-restate-types-"));
  t.after(() => fs.rmSync(folder, { recursive: true }));
  const modules = join(folder, "node_modules");
  for (const part of ["package.json", "dist"]) {
    fs.cpSync(join(repository, part), join(modules, "@espalier/core", part), {
      recursive: true,
    });
  }
  fs.symlinkSync(
    join(repository, "node_modules/@restatedev"),
    join(modules, "@restatedev"),
  );
  return folder;
}

for (const file of ["program.mts", "program.cts"]) {
  test(`in ${file}, handlers keep their types, and a missing context does not compile`, async (t) => {
    const cwd = createProject(t);
    const lines = fs.readFileSync(
      new URL("handlers.types.ts", import.meta.url),
      "utf8",
    ).split("\n");
    fs.writeFileSync(
      join(cwd, file),
      lines.map((line) => line.replace(DIRECTIVE, "")).join("\n"),
    );
    const options =
      "--noEmit --declaration --strict --skipLibCheck --module nodenext --target esnext --pretty false";
    const { stdout } = await promisify(execFile)(
      join(repository, "node_modules/.bin/tsc"),
      [...options.split(" "), file],
      { cwd },
    ).catch((error) => error);
    const errors = stdout.split(/^(?=\S)/m);
    const expected = lines.flatMap((line, index) =>
      DIRECTIVE.test(line)
        ? [[`${file}(${index + 2},`, DIRECTIVE.exec(line)[1]]]
        : []
    );
    assert.equal(errors.length, expected.length, stdout);
    for (const [index, [place, text]] of expected.entries()) {
      assert.ok(
        errors[index].startsWith(place) && errors[index].includes(text),
        errors[index],
      );
    }
  });
}

test("require() gives an entry that shares its caller's copy of the SDK, and the root's kernel", async (t) => {
  const { stdout } = await promisify(execFile)(process.execPath, [
    "--eval",
    `const { TerminalError } = require("@restatedev/restate-sdk");
    const { runTest } = require("@espalier/core/testing");
    const { step } = require("@espalier/core/restate");
    runTest(() => step("fail", () => Promise.reject(new Error("down")), { maxRetryAttempts: 2 }))
      .catch((error) => console.log(error instanceof TerminalError));`,
  ], { cwd: createProject(t) });
  assert.equal(stdout, "true\n");
});

test("the trip example carries on after its service is killed, and releases the loser", async () => {
  const main = fileURLToPath(
    new URL("../../examples/trip/main.ts", import.meta.url),
  );
  const { stdout } = await promisify(execFile)("npx", [
    "-y",
    "deno@2.9.6",
    "run",
    "-A",
    main,
  ], { cwd: repository });
  assert.match(
    stdout,
    /Killed the service[^]*Tortoise releases its seat\n {2}Albatross is paid\nBooked with Albatross for 420: ticket A-14C.\nSeats left on hold: 0.\n$/,
  );
  assert.equal(stdout.match(/holds a seat/g).length, 2, stdout);
});
