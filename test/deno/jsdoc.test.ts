import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { fileURLToPath } from "node:url";

const root = new URL("../../", import.meta.url);
const manifest = JSON.parse(readFileSync(new URL("deno.json", root), "utf8"));

/**
 * What `deno doc` says of one entry. Given several at once, it would report an
 * export that two of them share as a bare reference, without its comment.
 */
function documentation(path) {
  const url = new URL(path, root);
  const json = execFileSync(
    Deno.execPath(),
    ["doc", "--json", fileURLToPath(url)],
    { cwd: root, encoding: "utf8", stdio: "pipe", maxBuffer: Infinity },
  );
  return JSON.parse(json).nodes[url.href];
}

/** Whether a comment has a description, and an example that `deno test --doc` runs. */
function isComplete(jsDoc) {
  return Boolean(jsDoc?.doc?.trim()) &&
    (jsDoc.tags ?? []).some(({ kind, doc }) =>
      kind === "example" &&
      /^```tsx?\n[^]*from "@espalier\/core[^]*^```$/m.test(doc)
    );
}

for (const [entry, path] of Object.entries(manifest.exports)) {
  const name = manifest.name + entry.slice(1);

  test(`${name} and each of its exports have JSDoc with an example`, () => {
    const { module_doc, symbols } = documentation(path);
    const exported = symbols.filter(({ declarations }) =>
      declarations.some(({ declarationKind }) => declarationKind !== "private")
    );
    assert.ok(exported.length > 0, "no exports were found");
    assert.ok(isComplete(module_doc), "the module's own comment lacks one");

    // One example serves all of a function's overloads.
    const lacking = exported.filter(({ declarations }) =>
      !declarations.some(({ jsDoc }) => isComplete(jsDoc))
    );
    assert.deepEqual(lacking.map((symbol) => symbol.name), []);
  });
}
