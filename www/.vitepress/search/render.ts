import type { MarkdownEnv } from "vitepress";

/** A page without its code blocks, whose hovers would fill the index with other pages' words. */
export function renderForSearch(
  source: string,
  env: MarkdownEnv,
  md: { render(source: string, env: MarkdownEnv): string },
): string {
  const html = md.render(source.replace(/^ *```.*?^ *```$/gms, ""), env);
  return env.frontmatter?.search === false ? "" : html;
}
