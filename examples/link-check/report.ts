import { decodeFragment, hasAnchor } from "./page.ts";
import { addressOf, MOST_REDIRECTS, type Survey } from "./survey.ts";
import { printable } from "./terminal.ts";

export interface BrokenLink {
  link: string;
  reason: string;
  pages: string[];
}

/** A link in a footer is on every page. */
const MOST_PAGES_SHOWN = 10;

/** Sorted, so that the report does not depend on which answer came first. */
export function brokenLinks(survey: Survey): BrokenLink[] {
  return [...survey.links.keys()].sort().flatMap((link) => {
    const reason = faultOf(link, survey);
    const pages = [...survey.links.get(link)!].sort();
    return reason ? [{ link, reason, pages }] : [];
  });
}

function faultOf(link: string, { outcomes }: Survey): string | undefined {
  let url = URL.parse(link);
  if (!url) return "invalid URL";
  let { hash } = url;
  for (let hops = 0; hops <= MOST_REDIRECTS; hops++) {
    const outcome = outcomes.get(addressOf(url));
    const where = hops > 0 ? `, after a redirect to ${addressOf(url)}` : "";
    if (outcome?.kind === "broken") return outcome.reason + where;
    if (outcome?.kind !== "redirect") {
      const anchors = outcome?.kind === "ok" && outcome.anchors;
      if (!anchors || hasAnchor(anchors, hash)) return;
      return `no anchor ${decodeFragment(hash)}${where}`;
    }
    url = outcome.to;
    // A redirect passes the fragment on unless it has its own, even an empty one.
    if (url.href.includes("#")) hash = url.hash;
  }
  return "too many redirects";
}

export function formatReport(survey: Survey): string {
  const broken = brokenLinks(survey);
  const lines = broken.flatMap(({ link, reason, pages }) => {
    const more = pages.length - MOST_PAGES_SHOWN;
    return [
      link,
      `  ${reason}`,
      ...pages.slice(0, MOST_PAGES_SHOWN).map((page) => `  on ${page}`),
      ...(more > 0 ? [`  and on ${plural(more, "more page")}`] : []),
      "",
    ];
  });
  const outcomes = [...survey.outcomes.values()];
  const waiting = outcomes.filter((outcome) => !outcome).length;
  const skipped = outcomes.filter((it) => it?.kind === "skipped").length;
  const checked = plural(outcomes.length - waiting - skipped, "URL");
  const pages = plural(survey.pages, "page");
  const found = plural(broken.length, "broken link");
  lines.push(`Checked ${checked} from ${pages}, skipped ${skipped}: ${found}.`);
  if (survey.pagesOverLimit > 0) {
    const left = plural(survey.pagesOverLimit, "page");
    lines.push(`Links on ${left} were not followed: raise --max-pages.`);
  }
  if (waiting > 0) {
    lines.push(`Stopped early, with ${plural(waiting, "URL")} unchecked.`);
  }
  return lines.map(printable).join("\n");
}

function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
