import type ts from "typescript";
import { type Guide, nameIn, type Section } from "../guides.ts";
import { locationOf, type Page } from "./catalogue.ts";
import type { Declaration, Export, Member } from "./deno-doc.ts";
import type { Places } from "./places.ts";
import { examples, linkTo, memberList, paragraphs, prose } from "./prose.ts";
import { signatureOf } from "./signature.ts";
import { docOf, membersOf, nameOf, type Source } from "./source.ts";

const GROUPS: Record<string, string[]> = {
  "Functions and values": ["function", "variable", "enum", "namespace"],
  Classes: ["class"],
  Types: ["interface", "typeAlias"],
  "Shared with other entries": ["reference"],
};

/** Writes one page of the reference. */
export class SubjectPage {
  readonly #page: Page;
  readonly #source: Source;
  readonly #places: Places;

  constructor(page: Page, source: Source, places: Places) {
    this.#page = page;
    this.#source = source;
    this.#places = places;
  }

  markdown(): string {
    const { title, specifier, doc, guides, exports } = this.#page;
    const links = guides.map((each) =>
      `[${each.title}](../docs/${each.name}.md)`
    );
    const groups = Object.entries(GROUPS).flatMap(([heading, kinds]) => {
      const entries = exports
        .filter(({ declarations }) => kinds.includes(declarations[0].kind))
        .map((each) => this.#exported(each));
      return entries.length > 0 ? [`## ${heading}`, ...entries] : [];
    });
    return paragraphs(
      `---\noutline: [2, 3]\ntitle: ${JSON.stringify(`${title} (API)`)}\n---`,
      `# ${title}`,
      prose(doc),
      `Import from \`${specifier}\`.` +
        (links.length > 0 ? ` In the manual: ${links.join(", ")}.` : ""),
      examples(doc),
      ...groups,
      ...this.#supporting(),
    );
  }

  #exported(item: Export): string {
    const title = heading(item.name, item.name);
    if (item.declarations[0].def.target) {
      const statement = this.#source.statementAt(locationOf(item));
      const { page, anchor } = this.#places.of(statement, this.#page);
      return paragraphs(
        title,
        page === this.#page
          ? this.#described(statement)
          : `The same as ${linkTo(page, anchor)} in \`${page.specifier}\`.`,
      );
    }
    const overloaded = item.declarations.length > 1;
    const shown = item.declarations
      .filter(({ def }) => !(overloaded && def.hasBody));
    return paragraphs(
      title,
      ...shown.flatMap((each) => [
        this.#signature(this.#source.statementAt(each.location)),
        prose(each.jsDoc),
        memberList(documentedMembers(each)),
        examples(each.jsDoc),
      ]),
      lessonOn(item.name, this.#page.guides),
    );
  }

  #supporting(): string[] {
    const entries: [name: string, text: string][] = [];
    // Writing one entry may add more to the list.
    for (const statement of this.#places.supporting(this.#page)) {
      const name = nameOf(statement);
      const { anchor } = this.#places.of(statement, this.#page);
      const text = paragraphs(
        heading(name, anchor),
        this.#described(statement),
      );
      entries.push([name, text]);
    }
    if (entries.length === 0) return [];
    return [
      "## Supporting types",
      "The signatures above mention these. They are not exported, so they cannot be imported.",
      ...entries.sort(([a], [b]) => a.localeCompare(b, "en"))
        .map(([, text]) => text),
    ];
  }

  #described(statement: ts.Statement): string {
    return paragraphs(
      this.#signature(statement),
      prose(docOf(statement)),
      memberList(membersOf(statement)),
    );
  }

  /** .vitepress/markdown/signatures.ts makes each `⟦name|address⟧` a link. */
  #signature(statement: ts.Statement): string {
    const text = signatureOf(statement, (name) => {
      const declaration = this.#source.declarationOf(name);
      if (!declaration) return name.text;
      const { page, anchor } = this.#places.of(declaration, this.#page);
      return `⟦${name.text}|./${page.name}.html#${anchor}⟧`;
    });
    return `\`\`\`ts signature\n${text}\n\`\`\``;
  }
}

/** Anchors keep their case, as `provide` and `Provide` are both exports. */
function heading(name: string, anchor: string): string {
  return `### ${name} {% #${anchor} %}`;
}

function documentedMembers({ def }: Declaration): Member[] {
  const owner = def.tsType?.kind === "typeLiteral" ? def.tsType.value : def;
  const { constructors, callSignatures, properties, methods } = owner;
  return [constructors, callSignatures, properties, methods]
    .flatMap((list) => list ?? []);
}

/** A link to the section of `guides` that says most about an export. */
function lessonOn(name: string, guides: Guide[]): string | undefined {
  const weigh = ({ title, prose }: Section): number =>
    [...prose.matchAll(/`([^`]+)`/g)]
      .filter(([, code]) => nameIn(code) === name).length +
    (title === name ? 100 : 0);
  const [best] = guides
    .flatMap((guide) =>
      guide.sections.map((section) => ({
        guide,
        section,
        weight: weigh(section),
      }))
    )
    .filter(({ weight }) => weight > 0).sort((a, b) => b.weight - a.weight);
  if (!best) return;
  const { guide, section } = best;
  const text = [...new Set([guide.title, section.title])].join(": ");
  return `In the manual: [${text}](../docs/${guide.name}.md#${section.anchor}).`;
}
