import type { MarkdownRenderer } from "vitepress";
import type { Lookup } from "../../generate/api/lookup.ts";
import type { Guide } from "../../generate/guides.ts";
import type { Token } from "./repository.ts";

/** In the manual, links the first mention of an export in each section to its entry in the reference. */
export function apiLinks(
  md: MarkdownRenderer,
  guides: Guide[],
  lookup: Lookup,
): void {
  md.core.ruler.push("api-links", ({ tokens, env, Token }) => {
    const guide = guides.find(({ name }) =>
      env.relativePath === `docs/${name}.md`
    );
    if (!guide) return;
    const linked = new Set<string>();

    const link = (code: Token): Token[] => {
      const href = lookup(code.content, guide);
      if (!href || linked.has(href)) return [code];
      linked.add(href);
      const open = new Token("link_open", "a", 1);
      open.attrs = [["href", href], ["class", "api"]];
      return [open, code, new Token("link_close", "a", -1)];
    };

    tokens.forEach((token, index) => {
      if (tokens[index - 1]?.type === "heading_open") return linked.clear();
      let inLink = false;
      token.children &&= token.children.flatMap((child) => {
        if (child.tag === "a") inLink = child.nesting > 0;
        return child.type === "code_inline" && !inLink ? link(child) : child;
      });
    });
  });
}
