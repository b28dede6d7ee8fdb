import type { MarkdownRenderer } from "vitepress";
import type { Token } from "./repository.ts";

/** About how many characters fit across a phone, less those that each column's padding takes. */
const PHONE = 44;
const PADDING = 3;
/** A cell with no more characters than this is a figure or a word, and not a sentence. */
const SHORT = 20;

/**
 * Marks each table that is too wide for a phone, for tables.css. A table of
 * sentences is `stacked`, and its cells get their column's heading as a label.
 * A table of short cells is `figures`, and keeps its columns.
 */
export function phoneTables(md: MarkdownRenderer): void {
  md.core.ruler.push("phone-tables", ({ tokens }) => {
    let table: Token | undefined;
    let rows: Cell[][] = [];
    tokens.forEach((token, index) => {
      if (token.type === "table_open") [table, rows] = [token, []];
      else if (token.type === "tr_open") rows.push([]);
      else if (token.type === "th_open" || token.type === "td_open") {
        rows.at(-1)!.push({ token, text: textOf(tokens[index + 1]) });
      } else if (token.type === "table_close") layOut(table!, rows);
    });
  });
  // VitePress's own rule drops a table's attributes.
  md.renderer.rules.table_open = (tokens, index, options, _, renderer) => {
    tokens[index].attrSet("tabindex", "0");
    return renderer.renderToken(tokens, index, options);
  };
}

interface Cell {
  token: Token;
  text: string;
}

function textOf({ children }: Token): string {
  return (children ?? []).map(({ content }) => content).join("");
}

function layOut(table: Token, [head, ...body]: Cell[][]): void {
  const longest = (rows: Cell[][]): number[] =>
    head.map((_, column) =>
      Math.max(...rows.map((row) => row[column].text.length))
    );
  const width = longest([head, ...body])
    .reduce((sum, length) => sum + length + PADDING, 0);
  if (width <= PHONE) return;
  if (longest(body).slice(1).every((length) => length <= SHORT)) {
    return table.attrSet("class", "figures");
  }
  table.attrSet("class", "stacked");
  for (const row of body) {
    row.forEach(({ token }, column) => {
      if (head[column].text) token.attrSet("data-label", head[column].text);
    });
  }
}
