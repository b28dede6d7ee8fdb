import { cpSync, rmSync } from "node:fs";
import { join } from "node:path";
import type { DefaultTheme, Plugin } from "vitepress";
import { DOCS, type Guide } from "./guides.ts";
import { PAGES } from "./project.ts";

const COPY = join(PAGES, "docs");

/**
 * The order of the sidebar. A page that is not named here goes last in the
 * section that has its folder's name, or else under "More".
 */
const SECTIONS: Record<string, string[]> = {
  Start: ["tutorial", "why", "async-await", "pitfalls"],
  Guide: [
    "lifetimes",
    "cleanup",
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
  Recipes: [
    "recipes",
    "recipes/hono",
    "recipes/express",
    "recipes/transaction",
    "recipes/pool",
    "recipes/fetch",
    "recipes/websocket",
    "recipes/mutex",
    "recipes/jest",
    "recipes/vitest",
    "recipes/eslint",
  ],
  Adapters: [
    "adapters",
    "hosts",
    "opentelemetry",
    "react",
    "durable",
    "effection",
  ],
  Reference: ["rules", "glossary"],
  Background: ["comparison", "performance", "architecture"],
  More: [],
};

/** Copies docs/ among the site's pages, and returns its sidebar. */
export function generateManual(guides: Guide[]): DefaultTheme.SidebarItem[] {
  rmSync(COPY, { recursive: true, force: true });
  cpSync(DOCS, COPY, { recursive: true });

  const placed = Object.values(SECTIONS).flat();
  const unplaced = guides.filter(({ name }) => !placed.includes(name));
  return Object.entries(SECTIONS).map(([text, names]) => ({
    text,
    items: [
      ...names.flatMap((name) => guides.filter((each) => each.name === name)),
      ...unplaced.filter((each) => sectionFor(each) === text),
    ].map(({ name, title }) => ({
      // The sidebar takes HTML.
      text: title.replaceAll("&", "&amp;").replaceAll("<", "&lt;"),
      link: `/docs/${name}`,
    })),
  })).filter(({ items }) => items.length > 0);
}

function sectionFor({ name }: Guide): string {
  return Object.keys(SECTIONS)
    .find((title) => name.startsWith(`${title.toLowerCase()}/`)) ?? "More";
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
