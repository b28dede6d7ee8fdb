import assert from "node:assert/strict";
import { test } from "node:test";
import { hasAnchor, readPage } from "./page.ts";
import { bytesOf, SAMPLES } from "./samples.ts";

for (const [title, sample] of Object.entries(SAMPLES)) {
  test(`it reads ${title}`, () => {
    const { type, anchors = [], decoys = [], malformed = false } = sample;
    const source = { bytes: bytesOf(sample), type, isXml: /xml/.test(type) };
    const page = readPage(source, new URL("http://localhost/"));
    const asked = [...page.links].map((link) => new URL(link))
      .map(({ pathname, search }) => pathname + search);
    assert.deepEqual(asked.sort(), sample.links);
    assert.deepEqual(
      [...anchors, ...decoys].filter((id) => hasAnchor(page.anchors, `#${id}`)),
      anchors,
    );
    assert.equal(page.fault !== undefined, malformed);
  });
}
