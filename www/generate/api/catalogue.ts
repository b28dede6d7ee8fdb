import { relative } from "node:path";
import { fileURLToPath } from "node:url";
import type { Guide } from "../guides.ts";
import { ROOT } from "../project.ts";
import type { Export, JsDoc, Location, Module } from "./deno-doc.ts";
import { ENTRIES, subjectOf, SUBJECTS } from "./subjects.ts";

/** A page of the reference. */
export interface Page {
  /** Its file's name, without `.md`. */
  name: string;
  title: string;
  /** The entry that its exports are imported from. */
  specifier: string;
  doc: JsDoc | undefined;
  guides: Guide[];
  exports: Export[];
}

/** Divides the exports among pages: the root entry's by subject, and each other entry's on one. */
export function catalogue(modules: Module[], guides: Guide[]): Page[] {
  const named = (names: string[]): Guide[] =>
    names.flatMap((name) => guides.filter((each) => each.name === name));
  return modules.flatMap(
    ({ page, subpath, specifier, doc, exports }): Page | Page[] => {
      if (subpath !== ".") {
        const { title = page, guides = [] } = ENTRIES[page] ?? {};
        return {
          name: page,
          title,
          specifier,
          doc,
          guides: named(guides),
          exports: ordered(exports, []),
        };
      }
      return SUBJECTS.map((subject) => ({
        name: `${page}-${subject.id}`,
        title: subject.title,
        specifier,
        doc: { doc: subject.summary },
        guides: named(subject.guides),
        exports: ordered(
          exports.filter((each) =>
            subjectOf(each.name, fileOf(each)) === subject
          ),
          subject.names,
        ),
      }));
    },
  );
}

/** Where it is declared, even if this entry only passes it on. */
export function locationOf({ declarations: [first] }: Export): Location {
  return first.def.target ?? first.location;
}

function fileOf(item: Export): string {
  return relative(ROOT, fileURLToPath(locationOf(item).filename))
    .replaceAll("\\", "/");
}

function ordered(exports: Export[], first: string[]): Export[] {
  const rank = ({ name }: Export): number =>
    first.includes(name) ? first.indexOf(name) : first.length;
  return exports.toSorted((a, b) =>
    rank(a) - rank(b) || a.name.localeCompare(b.name, "en")
  );
}
