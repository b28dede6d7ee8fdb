import { join } from "node:path";
import { slug } from "github-slugger";
import { defineConfig, type Plugin } from "vitepress";
import { generateApi } from "../generate/api/pages.ts";
import { generateAssert } from "../generate/assert.ts";
import { generateChecker } from "../generate/checker.ts";
import { compileLibrary } from "../generate/compiler.ts";
import { generateExamples } from "../generate/examples.ts";
import { generateFrontPage } from "../generate/front-page.ts";
import { readGuides } from "../generate/guides.ts";
import { generateTypes } from "../generate/library.ts";
import { generateManual, watchManual } from "../generate/manual.ts";
import { entries, PAGES, read, ROOT } from "../generate/project.ts";
import { apiLinks } from "./markdown/api-links.ts";
import { hovers } from "./markdown/hovers.ts";
import { playgroundLinks } from "./markdown/playground-links.ts";
import { repositoryMarkdown } from "./markdown/repository.ts";
import { signatureLinks } from "./markdown/signatures.ts";
import { phoneTables } from "./markdown/tables.ts";
import { miniSearch } from "./search/ranking.ts";
import { renderForSearch } from "./search/render.ts";

const library = compileLibrary();
const guides = readGuides();
const examples = generateExamples(guides, generateTypes(library));
generateChecker();
generateAssert();
generateFrontPage();
const manual = generateManual(guides);
const api = generateApi(library, guides);
const logo = encodeURIComponent(read(PAGES, "public/logo.svg"));

/** The server's bundle is run once and thrown away, so shrinking it only costs time. */
const unshakenServer: Plugin = {
  name: "unshaken-server",
  config: ({ build }) =>
    build?.ssr ? { build: { rollupOptions: { treeshake: false } } } : undefined,
};

/** A page has no unused code, and looking for some in its many calls is slow. */
const unshakenPages: Plugin = {
  name: "unshaken-pages",
  transform: (_, id) =>
    id.endsWith(".md") ? { moduleSideEffects: "no-treeshake" } : undefined,
};

export default defineConfig({
  title: "Espalier",
  description:
    "Structured concurrency for TypeScript, with requirements that the compiler checks",
  lang: "en",
  srcDir: "pages",
  // Addresses of servers that the reader starts.
  ignoreDeadLinks: "localhostLinks",
  head: [["link", { rel: "icon", href: `data:image/svg+xml,${logo}` }]],
  markdown: {
    anchor: { slugify: (title) => slug(title) },
    // With plain braces, a sentence that ends in `{ max }` would lose it.
    attrs: { leftDelimiter: "{%", rightDelimiter: "%}" },
    theme: { light: "github-light-default", dark: "github-dark-default" },
    codeTransformers: [hovers, signatureLinks],
    config(md): void {
      repositoryMarkdown(md);
      apiLinks(md, guides, api.lookup);
      playgroundLinks(md, examples);
      phoneTables(md);
    },
  },
  themeConfig: {
    logo: { src: "/logo.svg", alt: "" },
    nav: [
      {
        text: "Manual",
        link: manual[0].items![0].link!,
        activeMatch: "^/docs/",
      },
      { text: "API", link: "/api/", activeMatch: "^/api/" },
      { text: "Playground", link: "/playground" },
    ],
    sidebar: { "/docs/": manual, "/api/": api.sidebar },
    search: {
      provider: "local",
      options: {
        detailedView: true,
        _render: renderForSearch,
        miniSearch: { options: miniSearch.options },
      },
    },
    footer: { message: "Released under the MIT License." },
  },
  vite: {
    plugins: [watchManual, unshakenServer, unshakenPages],
    resolve: {
      alias: entries.map(({ specifier, file }) => ({
        find: new RegExp(`^${specifier}$`),
        replacement: join(ROOT, file),
      })),
    },
    worker: { format: "es" },
    build: { target: "es2022", chunkSizeWarningLimit: 2000 },
    server: { fs: { allow: [ROOT] } },
    // Found late, these would reload the page in the middle of a visit.
    optimizeDeps: {
      include: [
        "@codemirror/autocomplete",
        "@codemirror/commands",
        "@codemirror/lang-javascript",
        "@codemirror/language",
        "@codemirror/lint",
        "@codemirror/state",
        "@codemirror/view",
        "@jridgewell/trace-mapping",
        "@lezer/highlight",
        "@shikijs/vitepress-twoslash/client",
        "stemmer",
      ],
    },
  },
});
