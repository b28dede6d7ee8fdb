import { rmSync } from "node:fs";
import { join } from "node:path";
import type ts from "typescript";
import type { DefaultTheme } from "vitepress";
import type { Guide } from "../guides.ts";
import { entries, PAGES, write } from "../project.ts";
import { catalogue, type Page } from "./catalogue.ts";
import { denoDoc } from "./deno-doc.ts";
import { createLookup, type Lookup } from "./lookup.ts";
import { Places } from "./places.ts";
import { linkTo, paragraphs, resolveLinks } from "./prose.ts";
import { Source } from "./source.ts";
import { SubjectPage } from "./subject-page.ts";

const API = join(PAGES, "api");
const root = entries.find(({ subpath }) => subpath === ".")!;

export interface Api {
  sidebar: DefaultTheme.SidebarItem[];
  lookup: Lookup;
}

/** Writes the reference. */
export function generateApi(program: ts.Program, guides: Guide[]): Api {
  const pages = catalogue(denoDoc(), guides);
  const source = new Source(program);
  const places = new Places(pages, source);
  const core = pages.filter(({ specifier }) => specifier === root.specifier);
  const others = pages.filter((page) => !core.includes(page));

  rmSync(API, { recursive: true, force: true });
  for (const page of pages) {
    const text = new SubjectPage(page, source, places).markdown();
    write(join(API, `${page.name}.md`), resolveLinks(text, [page, ...pages]));
  }
  write(join(API, "index.md"), indexPage(pages));
  write(join(API, `${root.page}.md`), rootPage(core));

  const items = (list: Page[]): DefaultTheme.SidebarItem[] =>
    list.map(({ title, name }) => ({ text: title, link: `/api/${name}` }));
  return {
    sidebar: [
      {
        text: "API reference",
        items: [{ text: "All exports", link: "/api/" }],
      },
      { text: root.specifier, link: `/api/${root.page}`, items: items(core) },
      { text: "Other entries", items: items(others) },
    ],
    lookup: createLookup(pages, source),
  };
}

function indexPage(pages: Page[]): string {
  return paragraphs(
    "---\nsearch: false\n---",
    "# API reference",
    `Exports are imported from \`${root.specifier}\`, unless their section names another entry.`,
    ...pages.map((page) => overview(page, (name) => linkTo(page, name), pages)),
  );
}

/** Each export of the root entry has an anchor here too, which `<Forward>` follows to its entry. */
function rootPage(pages: Page[]): string {
  return paragraphs(
    "---\nsearch: false\n---",
    `<script setup>\nimport Forward from "../../.vitepress/theme/Forward.vue";\n</script>`,
    `# ${root.specifier}`,
    "The root entry, by subject.",
    ...pages.map((page) =>
      overview(
        page,
        (name) => `${linkTo(page, name)}{% #${name} .forward %}`,
        pages,
      )
    ),
    "<Forward />",
  );
}

function overview(
  page: Page,
  link: (name: string) => string,
  pages: Page[],
): string {
  const summary = page.doc?.doc?.split("\n\n")[0] ?? "";
  return paragraphs(
    `## [${page.title}](${page.name}.md) {% #${page.name}-exports %}`,
    page.specifier === root.specifier ? "" : `From \`${page.specifier}\`.`,
    resolveLinks(summary, [page, ...pages]),
    page.exports.map(({ name }) => link(name)).join(" "),
  );
}
