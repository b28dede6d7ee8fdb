// Follows docs/tutorial.md as a reader does: a `ts` block replaces prices.ts, a
// `diff` block edits it, and each version is type-checked and run.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import * as core from "@espalier/core";
import { ROOT } from "../../bench/typecheck/compilers.ts";

const page = readFileSync(join(ROOT, "docs/tutorial.md"), "utf8");
const IMPORT = /^import \{([^}]*)\} from "@espalier\/core";$/m;

const blocksIn = (text, language) =>
  [...text.matchAll(/^```(\w+)\n(.*?)^```$/gms)]
    .filter((match) => language.test(match[1]))
    .map((match) => match[2]);

function applyDiff(program, diff) {
  const without = (sign) =>
    diff.split(/^/m).filter((line) => line[0] !== sign)
      .map((line) => line.replace(/^[-+ ]/, "")).join("");
  const parts = program.split(without("+"));
  assert.equal(parts.length, 2, `This diff must apply in one place:\n${diff}`);
  return parts.join(without("-"));
}

/** The tutorial leaves it to the reader to import each new name. */
function importNewNames(program) {
  const used = Object.keys(core)
    .filter((name) => new RegExp(`(?<![.\\w])${name}[(<.]`).test(program));
  return program.replace(IMPORT, (_, list) => {
    const names = new Set([...list.match(/(type )?\w+/g), ...used]);
    return `import { ${[...names].join(", ")} } from "@espalier/core";`;
  });
}

/** The program after each block, by step and block: "5.2" is the second block of step 5. */
function followSteps() {
  const versions = new Map();
  let program = "";
  for (const section of page.split(/^## /m)) {
    const step = section.match(/^\d+/)?.[0];
    if (!step) continue;
    blocksIn(section, /^(ts|diff)$/).forEach((block, index) => {
      program = IMPORT.test(block)
        ? block
        : importNewNames(applyDiff(program, block));
      versions.set(`${step}.${index + 1}`, program);
    });
  }
  return versions;
}

const versions = followSteps();
const [shownOutput, shownRefusal] = blocksIn(page, /^text$/);

/** Runs Deno in a project set up as the tutorial says. It presses Ctrl-C once the output matches `stallsAfter`. */
async function inProject(command, names, stallsAfter) {
  const folder = mkdtempSync(join(tmpdir(), "tutorial-"));
  try {
    const config = blocksIn(page, /^json$/).find((b) => b.includes("links"));
    writeFileSync(
      join(folder, "deno.json"),
      config.replace('"../espalier"', JSON.stringify(ROOT)),
    );
    for (const name of names) {
      writeFileSync(join(folder, `${name}.ts`), versions.get(name));
    }
    const child = spawn(
      process.execPath,
      [command, "--quiet", ...names.map((name) => `${name}.ts`)],
      { cwd: folder, env: { ...process.env, NO_COLOR: "1" }, timeout: 120_000 },
    );
    let text = "";
    let pressed = false;
    for (const output of [child.stdout, child.stderr]) {
      output.on("data", (chunk) => {
        text += chunk;
        if (pressed || !stallsAfter?.test(text)) return;
        pressed = true;
        // Not `child.kill`, after which Deno misreports the status.
        process.kill(child.pid, "SIGINT");
      });
    }
    const [status] = await once(child, "close");
    return { status, text };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const closedIn = (text) =>
  [...text.matchAll(/^closed (\w+)$/gm)].map((match) => match[1]).sort();

function endsWithTwoPricesAndTwoErrors({ status, text }) {
  assert.equal(status, 0, text);
  assert.match(
    text,
    /grocer: 3.*market: 4.*orchard: TimeoutError.*kiosk: Error: connection lost/s,
  );
  assert.equal(
    closedIn(text).join(" "),
    "grocer kiosk kiosk market orchard orchard",
  );
}

const REFUSED = "7.1";

/** What the tutorial says of each version that it has the reader run. */
const runs = {
  "1.1": {
    says: "asks the shops in turn",
    check: (result) =>
      assert.deepEqual(result, { status: 0, text: "grocer: 3\nmarket: 4\n" }),
  },
  "2.1": {
    says: "asks them all at once",
    check: (result) =>
      assert.deepEqual(result, {
        status: 0,
        text: '[ "grocer: 3", "market: 4" ]\n',
      }),
  },
  "3.1": {
    says: "closes both connections before it prints the prices",
    check({ status, text }) {
      assert.equal(status, 0, text);
      // The page shows Node's quotes.
      assert.equal(text.replaceAll('"', "'"), shownOutput);
    },
  },
  "4.2": {
    says: "closes the connection that hangs on Ctrl-C",
    stallsAfter: /closed grocer/,
    check({ status, text }) {
      assert.equal(status, 130, text);
      assert.match(text, /closed orchard\n$/);
    },
  },
  "5.2": {
    says: "closes every connection when a heartbeat fails",
    check({ status, text }) {
      assert.equal(status, 1, text);
      assert.match(text, /Error: connection lost/);
      assert.equal(closedIn(text).join(" "), "grocer kiosk market orchard");
    },
  },
  "5.3": {
    says: "contains the failure, and still hangs",
    stallsAfter: /closed grocer/,
    check({ status, text }) {
      assert.equal(status, 130, text);
      assert.doesNotMatch(text, /connection lost/);
    },
  },
  "6.1": { says: "ends by itself", check: endsWithTwoPricesAndTwoErrors },
  "7.2": {
    says: "takes the shops from a context",
    check: endsWithTwoPricesAndTwoErrors,
  },
  "8.1": {
    says: "passes its test",
    check: ({ status, text }) => assert.equal(status, 0, text),
  },
};

test("every step of the tutorial ends with a program that is run here", () => {
  const lastOfStep = new Map([...versions.keys()].map((n) => [parseInt(n), n]));
  for (const name of lastOfStep.values()) assert.ok(name in runs, name);
});

test("every version of the tutorial's program compiles, until a context is missing", async () => {
  const names = [...versions.keys()].filter((name) => name !== REFUSED);
  const accepted = await inProject("check", names);
  assert.equal(accepted.status, 0, accepted.text);

  const refused = await inProject("check", [REFUSED]);
  assert.equal(refused.status, 1);
  for (const words of shownRefusal.replaceAll("\n", " ").trim().split("…")) {
    assert.ok(refused.text.includes(words), `${words}\n${refused.text}`);
  }
});

for (const [name, { says, stallsAfter, check }] of Object.entries(runs)) {
  test(`step ${parseInt(name)} of the tutorial ${says}`, async () => {
    check(await inProject("run", [name], stallsAfter));
  });
}

test("the tutorial's last step shows the functions that the reader has built", () => {
  const functionsIn = (name) =>
    versions.get(name).match(/^function.*?^\}$/gms).sort();
  assert.deepEqual(functionsIn("8.1"), functionsIn("7.2"));
});
