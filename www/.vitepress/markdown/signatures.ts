import type { MarkdownOptions } from "vitepress";

type Transformer = NonNullable<MarkdownOptions["codeTransformers"]>[number];

const LINK = /⟦(.+?)\|(.+?)⟧/g;

/** In a `ts signature` block, makes each `⟦name|address⟧` a link. */
export const signatureLinks: Transformer = {
  name: "signature-links",
  preprocess(code, options): string {
    if (options.meta?.__raw !== "signature") return code;
    const decorations = options.decorations ??= [];
    let removed = 0;
    return code.replace(LINK, (whole, name: string, href, offset: number) => {
      const start = offset - removed;
      removed += whole.length - name.length;
      decorations.push({
        start,
        end: start + name.length,
        tagName: "a",
        properties: { href },
        alwaysWrap: true,
      });
      return name;
    });
  },
  pre(node): void {
    if (this.options.meta?.__raw === "signature") {
      this.addClassToHast(node, "signature");
    }
  },
};
