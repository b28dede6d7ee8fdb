import { posix } from "node:path";
import type { MarkdownRenderer } from "vitepress";
import type { Example } from "../../generate/examples.ts";

/** Puts a link to the playground under each of `examples`. */
export function playgroundLinks(
  md: MarkdownRenderer,
  examples: Example[],
): void {
  const render = md.renderer.rules.fence!;
  md.renderer.rules.fence = (...args) => {
    const [tokens, index, , { relativePath }] = args;
    const example = examples.find(({ guide, code }) =>
      relativePath === `docs/${guide}.md` && code === tokens[index].content
    );
    const block = render(...args);
    if (!example) return block;
    // Relative, so that it holds under any base path.
    const page = posix.relative(posix.dirname(relativePath), "playground.html");
    const href = md.utils.escapeHtml(page + example.program.address);
    return `${block}<p class="try"><a href="${href}">Open in the playground</a></p>\n`;
  };
}
