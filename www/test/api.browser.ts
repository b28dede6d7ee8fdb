import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import ts from "typescript";
import { denoDoc } from "../generate/api/deno-doc.ts";
import { subjectOf } from "../generate/api/subjects.ts";
import { entries, read, ROOT } from "../generate/project.ts";
import { DIST, go, select, visit } from "./site.ts";

const paths = readdirSync(join(DIST, "api"))
  .filter((file) => file !== "index.html" && file !== "core.html")
  .map((file) => `/api/${file}`);

/** The names of types that a signature mentions, apart from its own type parameters. */
function typesIn(signature: string): string[] {
  const mentioned: string[] = [];
  const parameters = new Set<string>();
  const visit = (node: ts.Node): void => {
    if (ts.isTypeParameterDeclaration(node)) parameters.add(node.name.text);
    const name = ts.isTypeReferenceNode(node)
      ? node.typeName
      : ts.isExpressionWithTypeArguments(node) && node.expression;
    if (name && ts.isIdentifier(name)) mentioned.push(name.text);
    node.forEachChild(visit);
  };
  visit(ts.createSourceFile("", signature, ts.ScriptTarget.Latest));
  return mentioned.filter((name) => !parameters.has(name));
}

function sourceIn(folder: string): string {
  return readdirSync(join(ROOT, folder), { recursive: true, encoding: "utf8" })
    .filter((file) => file.endsWith(".ts"))
    .map((file) => read(ROOT, folder, file)).join("\n");
}

/** Found by reading lib/ as text, and so not by the means that the reference uses. */
const declared = new Set<string>(
  sourceIn("lib").match(
    /(?<=^(?:export )?(?:abstract )?(?:interface|type|class) )\w+/gm,
  ),
);

/** An adapter's peer may have a type of the same name as one of ours, and so may the host. */
function ourTypesAt(path: string): Set<string> {
  const adapter = entries.find(({ page }) => path === `/api/${page}.html`);
  const imports = adapter &&
    sourceIn(dirname(adapter.file)).match(/^import [^;]* from "[^.]/gm);
  const theirs = new Set<string>(imports?.join().match(/\w+/g));
  return new Set(
    [...declared].filter((name) => !theirs.has(name) && !(name in globalThis)),
  );
}

test("the reference", async (t) => {
  const page = await visit(t, "/api/");

  await t.test("has one entry for every export of every entry", async () => {
    const supporting = "#supporting-types ~ h3";
    for (const { page: name, exports } of denoDoc()) {
      const ids: string[] = [];
      const own = new RegExp(`^/api/${name}[-.]`);
      for (const path of paths.filter((each) => own.test(each))) {
        const found = await select(page, path, `main h3:not(${supporting})`);
        ids.push(...found.map(({ id }) => id));
        const [main] = await select(page, path, "main");
        assert.doesNotMatch(main.text, /\{@link|⟦|\{%/);
      }
      assert.deepEqual(ids.sort(), exports.map((each) => each.name).sort());
    }
  });

  await t.test("shows signatures without bodies", async () => {
    const [timeout] = await select(
      page,
      "/api/core-flow.html",
      "#timeout + div code",
    );
    assert.match(
      timeout.text,
      /^function timeout<T, R = never>\(\s*duration: number,[^{]*;$/,
    );
  });

  await t.test("links every type of ours in a signature to its entry", async () => {
    const names = new Map<string, string>();
    for (const path of paths) {
      for (const { id, text } of await select(page, path, "main h3")) {
        names.set(`${path}#${id}`, text.match(/\w+/)![0]);
      }
    }
    for (const path of paths) {
      const links = await select(page, path, ".signature a");
      for (const { text, href } of links) assert.equal(names.get(href), text);

      const signatures = await select(page, path, ".signature");
      assert(signatures.length > 0, path);
      const ours = ourTypesAt(path);
      const unlinked = signatures.flatMap(({ text }) => typesIn(text))
        .filter((name) => ours.has(name));
      for (const { text } of links) {
        if (unlinked.includes(text)) unlinked.splice(unlinked.indexOf(text), 1);
      }
      assert.deepEqual(unlinked, [], path);
    }
  });

  await t.test("links each page to the manual", async () => {
    for (const path of paths) {
      const links = await select(page, path, `main a[href*="/docs/"]`);
      assert(links.length > 0, path);
    }
  });

  await t.test("is linked from the manual, where a name means the export", async () => {
    const linksOf = async (guide: string): Promise<string[]> =>
      (await select(page, `/docs/${guide}.html`, "a.api")).map((a) => a.href);
    const map = "/api/core-flow.html#map";
    assert((await linksOf("flow")).includes(map));
    const pipelines = await linksOf("pipelines");
    assert(pipelines.includes("/api/stream.html#from"));
    assert(!pipelines.includes(map));
  });

  await t.test("leads from an export, to a type, to the manual", async () => {
    await go(page, "/api/core.html#retry");
    await page.waitForURL("**/api/core-flow.html#retry");
    await page.locator("#retry + div").getByRole("link", { name: "Operation" })
      .first().click();
    await page.waitForURL("**/api/core-tasks.html#Operation");
    await page.locator(`#tasks ~ p a[href*="/docs/"]`).first().click();
    await page.waitForURL("**/docs/lifetimes.html");
  });
});

test("a new export is placed by its source, or else refused", () => {
  assert.equal(subjectOf("hedge", "lib/flow/hedge.ts").id, "flow");
  assert.equal(subjectOf("Handler", "lib/context/effect.ts").id, "effects");
  assert.throws(
    () => subjectOf("novel", "lib/novel/novel.ts"),
    /Cannot place novel in the API reference/,
  );
});
