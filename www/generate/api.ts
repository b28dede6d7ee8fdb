import { rmSync } from "node:fs";
import { join } from "node:path";
import type { DefaultTheme } from "vitepress";
import {
  type Declaration,
  denoDoc,
  type Export,
  type JsDoc,
  type Member,
  type Module,
  type Tag,
} from "./deno-doc.ts";
import { PAGES, write } from "./project.ts";
import { signatureAt } from "./signature.ts";

const API = join(PAGES, "api");

const GROUPS: Record<string, string[]> = {
  Functions: ["function"],
  Values: ["variable", "enum", "namespace"],
  Classes: ["class"],
  Types: ["interface", "typeAlias"],
  "Shared with other entries": ["reference"],
};

const LABELS: Record<string, string> = {
  param: "Parameter",
  return: "Returns",
  template: "Type parameter",
};

const paragraphs = (...parts: (string | undefined)[]): string =>
  parts.map((part) => part?.trim()).filter(Boolean).join("\n\n");

/** Writes a page for each entry, and an index. Returns their sidebar. */
export function generateApi(): DefaultTheme.SidebarItem[] {
  const modules = denoDoc();
  rmSync(API, { recursive: true, force: true });
  write(join(API, "index.md"), indexPage(modules));
  for (const module of modules) {
    const page = resolveLinks(entryPage(module, modules), [module, ...modules]);
    write(join(API, `${module.page}.md`), page);
  }
  const items = modules.map(({ specifier, page }) => ({
    text: specifier,
    link: `/api/${page}`,
  }));
  return [{
    text: "API reference",
    items: [{ text: "All exports", link: "/api/" }, ...items],
  }];
}

function linkTo({ page }: Module, name: string, text = name): string {
  return `[\`${text}\`](${page}.md#${name})`;
}

function sorted({ exports }: Module): Export[] {
  return exports.toSorted((a, b) => a.name.localeCompare(b.name, "en"));
}

function indexPage(modules: Module[]): string {
  const sections = modules.map((module) =>
    paragraphs(
      `## [${module.specifier}](${module.page}.md)`,
      resolveLinks(module.doc?.doc?.split("\n\n")[0] ?? "", [module]),
      sorted(module).map(({ name }) => linkTo(module, name)).join(" "),
    )
  );
  return paragraphs("---\nsearch: false\n---", "# API reference", ...sections);
}

function entryPage(module: Module, modules: Module[]): string {
  const groups = Object.entries(GROUPS).flatMap(([title, kinds]) => {
    const sections = sorted(module)
      .filter(({ declarations }) => kinds.includes(declarations[0].kind))
      .map((each) => section(each, module, modules));
    return sections.length > 0 ? [`## ${title}`, ...sections] : [];
  });
  return paragraphs(
    "---\noutline: [2, 3]\n---",
    `# ${module.specifier}`,
    prose(module.doc),
    examples(module.doc),
    ...groups,
  );
}

function section(item: Export, module: Module, modules: Module[]): string {
  // Anchors keep their case, as `provide` and `Provide` are both exports.
  const heading = `### ${item.name} {% #${item.name} %}`;
  const exported = new Set(
    modules.flatMap(({ exports }) => exports.map(({ name }) => name)),
  );
  const { target } = item.declarations[0].def;
  if (target) {
    const home = modules.find(({ exports }) =>
      exports.some(({ name, declarations }) =>
        name === item.name &&
        declarations.some((each) => each.location.filename === target.filename)
      )
    );
    return paragraphs(
      heading,
      home
        ? `The same as ${linkTo(home, item.name)} in \`${home.specifier}\`.`
        : fence(signatureAt(target, exported).text),
    );
  }
  const overloaded = item.declarations.length > 1;
  const shown = item.declarations
    .filter(({ def }) => !(overloaded && def.hasBody));
  const signatures = shown.map(({ location }) =>
    signatureAt(location, exported)
  );
  return paragraphs(
    heading,
    ...shown.flatMap((each, index) => [
      fence(signatures[index].text),
      prose(each.jsDoc),
      members(each, signatures[index].borrowed),
      examples(each.jsDoc),
    ]),
    typesIn(signatures.map(({ text }) => text).join("\n"), item, module),
  );
}

function fence(signature: string): string {
  return `\`\`\`ts\n${signature}\n\`\`\``;
}

function typesIn(signature: string, item: Export, module: Module): string {
  const words = new Set(signature.match(/\b[A-Z]\w+/g));
  const links = sorted(module)
    .filter((other) => other !== item && words.has(other.name))
    .map(({ name }) => linkTo(module, name));
  return links.length > 0 ? `See also ${links.join(", ")}.` : "";
}

function members({ def }: Declaration, borrowed: Member[]): string {
  const owner = def.tsType?.kind === "typeLiteral" ? def.tsType.value : def;
  const { constructors, callSignatures, properties, methods } = owner;
  return [constructors, callSignatures, properties, methods, borrowed]
    .flatMap((list) => list ?? [])
    .filter(({ name, jsDoc }) => jsDoc && !name?.startsWith("~"))
    .map(({ name = "(…)", jsDoc }) => {
      const text = paragraphs(prose(jsDoc), examples(jsDoc));
      return `- **\`${name}\`**: ${text.replaceAll("\n", "\n  ")}`;
    }).join("\n");
}

function prose(jsDoc: JsDoc | undefined): string {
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
  return `**${label}** \`${subject}\`${doc && ":"} ${doc}`;
}

function examples(jsDoc: JsDoc | undefined): string {
  const tags = jsDoc?.tags?.filter(({ kind }) => kind === "example") ?? [];
  return paragraphs(...tags.map(({ doc }) => doc));
}

/** Turns `{@link name}` into a link to the first of `modules` that exports it, or else into code. */
function resolveLinks(text: string, modules: Module[]): string {
  return text.replace(
    /\{@link(?:code|plain)?\s+([^\s|}]+)[\s|]*([^}]*)\}/g,
    (_, target: string, label: string) => {
      const [name] = target.split(/[.#]/);
      const home = modules.find(({ exports }) =>
        exports.some((each) => each.name === name)
      );
      const shown = label || target;
      return home ? linkTo(home, name, shown) : `\`${shown}\``;
    },
  );
}
