/** What came of asking for a URL. */
export type Outcome =
  | { kind: "ok"; anchors?: Set<string> }
  | { kind: "redirect"; to: URL }
  | { kind: "broken"; reason: string }
  | { kind: "skipped" };

/** All that is known of a site. It makes sense at every moment, so a report can be made of an unfinished one. */
export interface Survey {
  /** By address. `undefined` until there is an answer. */
  outcomes: Map<string, Outcome | undefined>;
  /** Every link, with its fragment, and the pages that it is on. */
  links: Map<string, Set<string>>;
  /** How many pages had their links followed. */
  pages: number;
  /** How many did not, because of `--max-pages`. */
  pagesOverLimit: number;
}

/** As many as browsers follow. */
export const MOST_REDIRECTS = 20;

export function createSurvey(): Survey {
  return { outcomes: new Map(), links: new Map(), pages: 0, pagesOverLimit: 0 };
}

/** The part of a URL that a server sees. */
export function addressOf(url: URL): string {
  return url.href.split("#")[0];
}
