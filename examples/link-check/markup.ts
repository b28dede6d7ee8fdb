import {
  type DefaultTreeAdapterTypes as Tree,
  parse,
  parseFragment,
} from "parse5";
import { SaxesParser, type SaxesTagNS } from "saxes";

export interface Element {
  /** Empty for an element that is neither HTML nor SVG. */
  tag: string;
  attributes: Map<string, string>;
  /** In a shadow tree, links work, but ids, `<base>` and `<meta>` mean nothing to the page. */
  inShadow: boolean;
}

export interface Markup {
  /** In document order, without the inert content of templates. */
  elements: Iterable<Element>;
  /** The error at which parsing stopped. HTML has none. */
  fault?: string;
}

const XHTML = "http://www.w3.org/1999/xhtml";
const SVG = "http://www.w3.org/2000/svg";
const XLINK = "http://www.w3.org/1999/xlink";
/** The elements that can have a shadow root. A name with a hyphen is a custom element's. */
const HOST =
  /^(article|aside|blockquote|body|div|footer|h[1-6]|header|main|nav|p|section|span|.*-.*)$/;
/** The doctypes for which a browser knows HTML's named characters. */
const HTML_DTD = /PUBLIC\s+["']-\/\/(W3C|WAPFORUM)\/\/DTD (XHTML|MathML)/;

export function parseHtml(text: string): Markup {
  // With scripting off, what is inside <noscript> is parsed too.
  return { elements: elementsOf(parse(text, { scriptingEnabled: false })) };
}

/** Without recursion, since a page may nest to any depth. */
function* elementsOf(document: Tree.Document): Iterable<Element> {
  const pending: [Tree.ChildNode, boolean][] = [];
  const push = (nodes: Tree.ChildNode[], inShadow: boolean) => {
    for (const node of nodes.toReversed()) pending.push([node, inShadow]);
  };
  push(document.childNodes, false);
  for (let next; (next = pending.pop());) {
    const [node, inShadow] = next;
    if (!("tagName" in node)) continue;
    const attributes = new Map(node.attrs.map((it) => [it.name, it.value]));
    yield { tag: node.tagName, attributes, inShadow };
    const root = HOST.test(node.tagName) && node.childNodes.find(isShadowRoot);
    push(node.childNodes.filter((child) => child !== root), inShadow);
    if (root) push(root.content.childNodes, true);
  }
}

function isShadowRoot(node: Tree.ChildNode): node is Tree.Template {
  return "content" in node &&
    node.attrs.some(({ name, value }) =>
      name === "shadowrootmode" && /^(open|closed)$/i.test(value)
    );
}

/** In XML, any element can close itself, names have a case and a namespace, and the first error is the end. */
export function parseXhtml(text: string): Markup {
  const elements: Element[] = [];
  const parser = new SaxesParser({ xmlns: true });
  let openTemplates = 0;
  const isTemplate = ({ uri, local }: SaxesTagNS) =>
    uri === XHTML && local === "template";
  parser.on("doctype", (doctype) => {
    parser.ENTITIES = entitiesOf(doctype, parser.ENTITIES);
  });
  parser.on("opentag", (tag) => {
    if (openTemplates === 0) elements.push(describe(tag));
    if (isTemplate(tag)) openTemplates++;
  });
  parser.on("closetag", (tag) => {
    if (isTemplate(tag)) openTemplates--;
  });
  try {
    parser.write(text).close();
    return { elements };
  } catch (error) {
    const fault = `not well-formed XHTML, at ${(error as Error).message}`;
    return { elements, fault };
  }
}

function describe({ uri, local, attributes }: SaxesTagNS): Element {
  const known = Object.values(attributes)
    .filter((it) => it.uri === "" || (it.uri === XLINK && uri === SVG));
  return {
    tag: uri === XHTML || uri === SVG ? local : "",
    attributes: new Map(known.map((it) => [it.local, it.value])),
    inShadow: false,
  };
}

/** XML's own entities, those that the doctype declares, and HTML's if it names an XHTML DTD. */
function entitiesOf(
  doctype: string,
  builtIn: Record<string, string>,
): Record<string, string> {
  const declared = new Map<string, string>();
  for (const match of doctype.matchAll(/<!ENTITY\s+(\S+)\s+(["'])(.*?)\2/gs)) {
    declared.set(match[1], match[3].replace(/&#?\w+;/g, decodeReference));
  }
  const knowsHtml = HTML_DTD.test(doctype);
  return new Proxy(builtIn, {
    get: (_, name: string) =>
      builtIn[name] ?? declared.get(name) ??
        (knowsHtml ? decodeReference(`&${name};`) : undefined),
  });
}

function decodeReference(reference: string): string {
  const [node] = parseFragment(reference).childNodes;
  return node && "value" in node ? node.value : "";
}
