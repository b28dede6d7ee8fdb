// Turns documentation comments into Markdown.
import type { Page } from "./catalogue.ts";
import type { JsDoc, Member, Tag } from "./deno-doc.ts";

const LABELS: Record<string, string> = {
  param: "Parameter",
  return: "Returns",
  template: "Type parameter",
};

export function paragraphs(...parts: (string | undefined)[]): string {
  return parts.map((part) => part?.trim()).filter(Boolean).join("\n\n");
}

export function linkTo(page: Page, name: string, text = name): string {
  return `[\`${text}\`](${page.name}.md#${name})`;
}

export function memberList(members: Member[]): string {
  return members.filter(({ name, jsDoc }) => jsDoc && !name?.startsWith("~"))
    .map(({ name = "(…)", jsDoc }) => {
      const text = paragraphs(prose(jsDoc), examples(jsDoc));
      return `- **\`${name}\`**: ${text.replaceAll("\n", "\n  ")}`;
    }).join("\n");
}

export function prose(jsDoc: JsDoc | undefined): string {
  const tags = jsDoc?.tags ?? [];
  return paragraphs(
    jsDoc?.doc,
    ...tags.filter(({ kind }) => !["example", "module"].includes(kind))
      .map(describeTag),
  );
}

function describeTag({ kind, name, value, tsType, doc = "" }: Tag): string {
  const label = LABELS[kind] ?? kind[0].toUpperCase() + kind.slice(1);
  const subject = name ?? value ?? tsType?.repr;
  if (!subject) return `**${label}** ${doc}`;
  const isError = kind === "throws" && /^\w+$/.test(subject);
  const code = isError ? `{@link ${subject}}` : `\`${subject}\``;
  return `**${label}** ${code}${doc && ":"} ${doc}`;
}

export function examples(jsDoc: JsDoc | undefined): string {
  const tags = jsDoc?.tags?.filter(({ kind }) => kind === "example") ?? [];
  return paragraphs(...tags.map(({ doc }) => doc));
}

/** Turns `{@link name}` into a link to the first of `pages` that exports it, or else into code. */
export function resolveLinks(text: string, pages: Page[]): string {
  return text.replace(
    /\{@link(?:code|plain)?\s+([^\s|}]+)[\s|]*([^}]*)\}/g,
    (_, target: string, label: string) => {
      const [name] = target.split(/[.#]/);
      const home = pages.find(({ exports }) =>
        exports.some((each) => each.name === name)
      );
      const shown = label || target;
      return home ? linkTo(home, name, shown) : `\`${shown}\``;
    },
  );
}
