import { cpSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import type { DefaultTheme, Plugin } from "vitepress";
import { PAGES, read, ROOT } from "./project.ts";

const DOCS = join(ROOT, "docs");
const COPY = join(PAGES, "docs");

/** The order of the sidebar. A page that is not named here goes under "More". */
const SECTIONS: Record<string, string[]> = {
  Start: ["tutorial", "async-await"],
  Guide: [
    "lifetimes",
    "errors",
    "contexts",
    "effects",
    "streams",
    "pipelines",
    "flow",
    "keyed",
    "programs",
    "processes",
    "workers",
    "testing",
    "explore",
    "lint",
  ],
  Adapters: ["adapters", "hosts", "opentelemetry", "react", "effection"],
  Background: ["comparison", "performance", "architecture"],
};

/** Copies docs/ among the site's pages, and returns its sidebar. */
export function generateManual(): DefaultTheme.SidebarItem[] {
  rmSync(COPY, { recursive: true, force: true });
  cpSync(DOCS, COPY, { recursive: true });

  const pages = readdirSync(DOCS, { recursive: true, encoding: "utf8" })
    .filter((file) => file.endsWith(".md"))
    .map((file) => file.slice(0, -".md".length).replaceAll("\\", "/"));
  const placed = Object.values(SECTIONS).flat();
  const More = pages.filter((page) => !placed.includes(page)).sort();
  return Object.entries({ ...SECTIONS, More }).map(([text, names]) => ({
    text,
    items: names.filter((name) => pages.includes(name)).map((name) => ({
      text: titleOf(name),
      link: `/docs/${name}`,
    })),
  })).filter(({ items }) => items.length > 0);
}

/** The sidebar takes HTML. */
function titleOf(page: string): string {
  const title = read(DOCS, `${page}.md`).match(/^# (.+)/m)?.[1] ?? page;
  return title.replaceAll("`", "").replaceAll("&", "&amp;")
    .replaceAll("<", "&lt;");
}

/** Shows edits to docs/ while the site is being served. */
export const watchManual: Plugin = {
  name: "watch-manual",
  configureServer({ watcher }) {
    watcher.add(DOCS).on("change", (file) => {
      if (file.startsWith(DOCS)) cpSync(file, COPY + file.slice(DOCS.length));
    });
  },
};
