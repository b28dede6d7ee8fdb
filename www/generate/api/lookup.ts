import { type Guide, nameIn } from "../guides.ts";
import { locationOf, type Page } from "./catalogue.ts";
import { membersOf, type Source } from "./source.ts";

/** The address of the entry for a piece of inline code in a guide, if the code surely names an export. */
export type Lookup = (code: string, guide: Guide) => string | undefined;

/** In these guides a familiar name is as likely to be another library's, or the kernel's. */
const UNLINKED = ["comparison", "performance", "architecture"];

/** Exports whose names are also words of the language. */
const KEYWORDS = ["any", "default", "using"];

export function createLookup(pages: Page[], source: Source): Lookup {
  const members = new Map(pages.map((page) => [
    page,
    page.exports
      .flatMap((each) => membersOf(source.statementAt(locationOf(each))))
      .map(({ name }) => name),
  ]));

  function homeOf(name: string, guide: Guide): Page | undefined {
    const homes = pages.filter(({ exports }) =>
      exports.some((each) => each.name === name)
    );
    if (homes.length === 0) return;
    const teaches = ({ guides }: Page): boolean => guides.includes(guide);
    const taught = homes.find(teaches);
    if (taught && !KEYWORDS.includes(name)) return taught;
    // In the guide to pipelines, `map` is the method.
    const owners = pages.filter((page) => members.get(page)!.includes(name));
    if (owners.some(teaches)) return;
    const imported = homes.find(({ specifier }) =>
      imports(guide, name, specifier)
    );
    if (imported || owners.length > 0 || KEYWORDS.includes(name)) {
      return imported;
    }
    // Of the other entries' names, `from` and `step` could be anything, and `runTest` could not.
    const [home] = homes;
    const inRoot = home.specifier === pages[0].specifier;
    return inRoot || /[a-z][A-Z]/.test(name) ? home : undefined;
  }

  return (code, guide) => {
    const name = nameIn(code);
    if (!name || UNLINKED.includes(guide.name)) return;
    const home = homeOf(name, guide);
    return home && `/api/${home.name}.md#${name}`;
  };
}

function imports(guide: Guide, name: string, specifier: string): boolean {
  const pattern = new RegExp(`\\b${name}\\b[\\w\\s,]*\\} from "${specifier}"`);
  return guide.sections.flatMap(({ blocks }) => blocks)
    .some(({ code }) => pattern.test(code));
}
