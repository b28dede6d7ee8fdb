import { type DefaultTreeAdapterTypes as Tree, parse } from "parse5";

export interface Page {
  /** What relative links are resolved against. */
  base: URL;
  /** As they were written. */
  links: Set<string>;
  anchors: Set<string>;
}

/** The attributes that hold one URL, by element. */
const SOURCES = new Map([
  ...["a", "area", "link", "image", "use"].map((tag) => [tag, ["href"]]),
  ...["img", "iframe", "frame", "embed", "source", "track", "audio", "input"]
    .map((tag) => [tag, ["src"]]),
  ["script", ["src", "href"]],
  ["video", ["src", "poster"]],
  ["object", ["data"]],
] as [string, string[]][]);

/** These name a host to get ready for, and not a document. */
const HINTS = /\b(preconnect|dns-prefetch)\b/i;
/** One candidate of a `srcset`. Its URL may hold commas, but does not end with one. */
const CANDIDATE = /([^\s,](?:\S*[^\s,])?)(?:\s[^,]*)?/g;
const REFRESH = /^[\s\d.]+[;,]\s*(?:url\s*=\s*)?(["']?)(.+?)\1\s*$/i;

export function readPage(html: string, url: URL): Page {
  const links = new Set<string>();
  const anchors = new Set<string>();
  let base: string | undefined;
  // With scripting off, what is inside <noscript> is parsed too.
  const document = parse(html, { scriptingEnabled: false });
  for (const { tagName, attrs } of elementsOf(document)) {
    const attributes = new Map(attrs.map(({ name, value }) => [name, value]));
    for (const name of tagName === "a" ? ["id", "name"] : ["id"]) {
      if (attributes.has(name)) anchors.add(attributes.get(name)!);
    }
    if (tagName === "base") base ??= attributes.get("href");
    for (const link of linksOf(tagName, attributes)) {
      if (link?.trim()) links.add(link);
    }
  }
  return { base: URL.parse(base ?? "", url) ?? url, links, anchors };
}

/** Whether a browser would find where `hash` points, on a page with these anchors. */
export function hasAnchor(anchors: Set<string>, hash: string): boolean {
  // After ":~:" comes text to highlight.
  const name = hash.slice(1).split(":~:")[0];
  // The top of the page, or a route that only a script can judge.
  if (/^(top$|$|[!/])/i.test(name)) return true;
  return anchors.has(name) || anchors.has(decodeFragment(name));
}

export function decodeFragment(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function linksOf(
  tag: string,
  attributes: Map<string, string>,
): (string | undefined)[] {
  const text = (name: string) => attributes.get(name) ?? "";
  if (tag === "link" && HINTS.test(text("rel"))) return [];
  if (tag === "meta" && text("http-equiv").toLowerCase() === "refresh") {
    return [text("content").match(REFRESH)?.[2]];
  }
  return [
    ...(SOURCES.get(tag) ?? []).map(text),
    ...Array.from(text("srcset").matchAll(CANDIDATE), ([, link]) => link),
  ];
}

/** In document order, and without recursion, since a page may nest to any depth. */
function* elementsOf(document: Tree.Document): Iterable<Tree.Element> {
  const pending = document.childNodes.toReversed();
  for (let node; (node = pending.pop());) {
    if (!("tagName" in node)) continue;
    yield node;
    for (const child of node.childNodes.toReversed()) pending.push(child);
  }
}
