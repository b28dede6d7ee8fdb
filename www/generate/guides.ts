import { readdirSync } from "node:fs";
import { join } from "node:path";
import Slugger from "github-slugger";
import { read, ROOT } from "./project.ts";

export const DOCS = join(ROOT, "docs");

/** A page of docs/. */
export interface Guide {
  /** Its path there, without `.md`, such as `recipes/mutex`. */
  name: string;
  title: string;
  sections: Section[];
}

/** A heading, and what follows it up to the next heading. */
export interface Section {
  title: string;
  anchor: string;
  /** The Markdown of the heading and its text, without code blocks. */
  prose: string;
  blocks: CodeBlock[];
}

export interface CodeBlock {
  /** What follows the opening fence, such as `ts ignore`. */
  info: string;
  code: string;
}

const PART = /^( *)(`{3,})(.*)\n([^]*?)^ *\2$|^(#+ )?(.+)$/gm;

export function readGuides(): Guide[] {
  return readdirSync(DOCS, { recursive: true, encoding: "utf8" })
    .filter((file) => file.endsWith(".md")).sort().map((file) => {
      const name = file.slice(0, -".md".length).replaceAll("\\", "/");
      const sections = sectionsOf(read(DOCS, file));
      return { name, title: sections[0]?.title ?? name, sections };
    });
}

function sectionsOf(text: string): Section[] {
  const slugger = new Slugger();
  const sections: Section[] = [];
  for (const part of text.matchAll(PART)) {
    const [, indent, fence, info, code, heading, words] = part;
    if (heading) {
      const title = words.replace(/\[(.*?)\]\(.*?\)/g, "$1").replaceAll(
        "`",
        "",
      );
      const anchor = slugger.slug(title);
      sections.push({ title, anchor, prose: "", blocks: [] });
    }
    const section = sections.at(-1);
    if (!section) continue;
    if (!fence) section.prose += `${words}\n`;
    else {
      section.blocks.push({
        info: info.trim(),
        code: code.replace(new RegExp(`^${indent}`, "gm"), ""),
      });
    }
  }
  return sections;
}

/** The name that a piece of inline code is about: `sleep` in `sleep`, `sleep(1)` or `yield* sleep(1)`. */
export function nameIn(code: string): string | undefined {
  return /^(?:yield\* |await )?(\w+)(?:\(.*\)|<.*>)?$/.exec(code)?.[1];
}
