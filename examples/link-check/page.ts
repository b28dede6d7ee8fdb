import { decodePage, resolve } from "./charset.ts";
import { type Element, parseHtml, parseXhtml } from "./markup.ts";

/** A page as it was served. */
export interface Source {
  bytes: Uint8Array;
  /** Its `Content-Type`. */
  type: string;
  isXml: boolean;
}

export interface Page {
  /** The URLs that a browser would ask for. One that is invalid is as it was written. */
  links: Set<string>;
  anchors: Set<string>;
  /** Why a browser would show only the start of the page. */
  fault: string | undefined;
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

export function readPage({ bytes, type, isXml }: Source, url: URL): Page {
  const { text, encoding } = decodePage(bytes, type, isXml);
  const { elements, fault } = isXml ? parseXhtml(text) : parseHtml(text);
  const written = new Set<string>();
  const anchors = new Set<string>();
  let baseHref: string | undefined;
  for (const element of elements) {
    for (const link of linksOf(element)) {
      if (link?.trim()) written.add(link);
    }
    const { tag, attributes, inShadow } = element;
    if (inShadow) continue;
    for (const name of tag === "a" ? ["id", "name"] : ["id"]) {
      if (attributes.has(name)) anchors.add(attributes.get(name)!);
    }
    if (tag === "base") baseHref ??= attributes.get("href");
  }
  // Chromium takes the base's own query as UTF-8, whatever the page's encoding.
  const base = URL.parse(baseHref ?? "", url) ?? url;
  const links = new Set(
    [...written].map((link) => resolve(link, base, encoding)?.href ?? link),
  );
  return { links, anchors, fault };
}

/** Whether a browser would find where `hash` points, on a page with these anchors. */
export function hasAnchor(anchors: Set<string>, hash: string): boolean {
  // After ":~:" comes text to highlight.
  const name = hash.slice(1).split(":~:")[0];
  // The top of the page, or a route that only a script can judge.
  if (/^(top$|$|[!/])/i.test(name)) return true;
  return anchors.has(name) || anchors.has(decodeFragment(name));
}

/** As lenient as a browser: a percent sign that escapes nothing stays. */
export function decodeFragment(text: string): string {
  return text.replace(/(%[\da-f]{2})+/gi, (escapes) => {
    try {
      return decodeURIComponent(escapes);
    } catch {
      return escapes;
    }
  });
}

function linksOf(
  { tag, attributes, inShadow }: Element,
): (string | undefined)[] {
  const text = (name: string) => attributes.get(name) ?? "";
  if (tag === "link" && HINTS.test(text("rel"))) return [];
  if (tag === "meta" && text("http-equiv").toLowerCase() === "refresh") {
    return inShadow ? [] : [text("content").match(REFRESH)?.[2]];
  }
  return [
    ...(SOURCES.get(tag) ?? []).map(text),
    ...Array.from(text("srcset").matchAll(CANDIDATE), ([, link]) => link),
  ];
}
