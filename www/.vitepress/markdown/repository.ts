import { posix } from "node:path";
import type { MarkdownRenderer } from "vitepress";

export type Token = ReturnType<MarkdownRenderer["parse"]>[number];

/** Makes pages that were written for a repository's web view read the same here. */
export function repositoryMarkdown(md: MarkdownRenderer): void {
  md.core.ruler.push("repository", ({ tokens, env, Token }) => {
    const page: string = env.relativePath ?? "";
    for (const token of tokens) {
      // The reference shows signatures already, and would be several times its size with hovers.
      if (token.type === "fence" && !page.startsWith("api/")) {
        token.info = token.info.replace(/^tsx?\b/, "$& twoslash");
      }
      if (token.children && page.startsWith("docs/")) {
        token.children = unlinkSources(token.children, page, (path) => {
          const code = new Token("code_inline", "code", 0);
          return Object.assign(code, { content: path });
        });
      }
    }
  });

  // Vue would evaluate whatever stands between double braces.
  for (const name of ["text", "code_inline"]) {
    const render = md.renderer.rules[name]!;
    md.renderer.rules[name] = (...args) =>
      render(...args).replaceAll("{{", "{<!---->{");
  }
}

/** The site has only docs/, so a link to another file of the repository becomes its path. */
function unlinkSources(
  tokens: Token[],
  page: string,
  code: (text: string) => Token,
): Token[] {
  const result: Token[] = [];
  const text = (content: string): Token =>
    Object.assign(code(content), { type: "text", tag: "" });
  for (let index = 0; index < tokens.length; index++) {
    const [href] = tokens[index].attrGet("href")?.split("#") ?? [];
    const path = href?.startsWith("../")
      ? posix.join(posix.dirname(page), href)
      : undefined;
    if (path === undefined || path.startsWith("docs/")) {
      result.push(tokens[index]);
      continue;
    }
    const label: Token[] = [];
    while (tokens[++index].type !== "link_close") label.push(tokens[index]);
    const words = label.map(({ content }) => content).join("");
    if (words.match(/[./]/) && path.includes(words)) result.push(code(path));
    else result.push(...label, text(" ("), code(path), text(")"));
  }
  return result;
}
