import type ts from "typescript";
import { locationOf, type Page } from "./catalogue.ts";
import { nameOf, type Source } from "./source.ts";

/** Where a declaration has its entry. */
export interface Place {
  page: Page;
  anchor: string;
}

/**
 * Gives each declaration one entry. An export's is on the page that has it.
 * Any other goes on the first page that asks for it, as a supporting type.
 */
export class Places {
  readonly #places = new Map<ts.Statement, Place>();
  readonly #supporting = new Map<Page, ts.Statement[]>();

  constructor(pages: Page[], source: Source) {
    // An entry that only passes an export on has the weaker claim to it.
    for (const passedOn of [false, true]) {
      for (const page of pages) {
        for (const item of page.exports) {
          if (Boolean(item.declarations[0].def.target) !== passedOn) continue;
          const statement = source.statementAt(locationOf(item));
          if (this.#places.has(statement)) continue;
          this.#places.set(statement, { page, anchor: item.name });
        }
      }
    }
  }

  of(statement: ts.Statement, asker: Page): Place {
    let place = this.#places.get(statement);
    if (!place) {
      place = { page: asker, anchor: this.#freeAnchor(statement, asker) };
      this.#places.set(statement, place);
      this.supporting(asker).push(statement);
    }
    return place;
  }

  /** The list grows as `of` is asked for more. */
  supporting(page: Page): ts.Statement[] {
    if (!this.#supporting.has(page)) this.#supporting.set(page, []);
    return this.#supporting.get(page)!;
  }

  /** Two files may each have a type of the same name. */
  #freeAnchor(statement: ts.Statement, page: Page): string {
    const name = nameOf(statement);
    const namesakes = [
      ...page.exports.map((each) => each.name),
      ...this.supporting(page).map(nameOf),
    ].filter((each) => each === name).length;
    return namesakes > 0 ? `${name}-${namesakes + 1}` : name;
  }
}
