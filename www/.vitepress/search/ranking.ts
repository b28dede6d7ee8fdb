import type { DefaultTheme } from "vitepress";
import { formsOf, pageWords, PART, queryTerms, subjectTerms } from "./terms.ts";
import { SUBJECTS } from "./vocabulary.ts";

type MiniSearch = NonNullable<DefaultTheme.LocalSearchOptions["miniSearch"]>;

/** A section of a page, as VitePress gives it to the index. */
interface Section {
  /** Its address. */
  id: string;
  title: string;
  /** The headings above it. */
  titles: string[];
  text: string;
}

/** Pages for looking things up, which rank below those that teach. The API reference ranks lower still. */
const LOOK_UP = [
  "rules",
  "glossary",
  "comparison",
  "performance",
  "architecture",
];

/** The name of the page of docs/ that an address is on. */
function guideAt(address: string): string | undefined {
  if (/\/api\/[^/]*$/.test(address)) return;
  return /.*\/docs\/(.+)\.html/.exec(address)?.[1];
}

/** Only a page's first section has subjects. */
function subjectsOf({ id, titles }: Section): string {
  if (titles.length > 0) return "";
  return (SUBJECTS[guideAt(id) ?? ""] ?? []).flatMap(subjectTerms).join(" ");
}

function weightOf(address: string, term: string): number {
  const guide = guideAt(address);
  if (guide !== undefined) return LOOK_UP.includes(guide) ? 0.3 : 1;
  // An export's entry must stay in sight for its own name, however often the guides use it.
  const named = address.toLowerCase().endsWith(`#${term}`);
  return named && !address.includes("/api/compat.") ? 0.5 : 0.15;
}

/** For the build, which makes the index, and for the browser, which searches it. */
export const miniSearch: MiniSearch = {
  options: {
    extractField: (section: Section, field) =>
      field === "subjects"
        ? subjectsOf(section)
        : section[field as keyof Section] as string,
    tokenize: (text, field) =>
      field === "subjects" ? text.split(" ") : pageWords(text),
    processTerm: (term, field) => field === "subjects" ? term : formsOf(term),
    // VitePress passes this on, though its type does not say so.
    ...{ fields: ["title", "titles", "text", "subjects"] },
  },
  searchOptions: {
    tokenize: queryTerms,
    processTerm: (term) => term,
    boost: { subjects: 60, title: 4, text: 2, titles: 1 },
    boostTerm: (term) => term.startsWith(PART) ? 0.04 : 1,
    boostDocument: weightOf,
    // In a short word, one wrong letter makes another word.
    fuzzy: (term) => /^\w{6,}$/.test(term) && 0.15,
    prefix: true,
  },
};
