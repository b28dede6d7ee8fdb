import { createQueue, type Operation } from "@espalier/core";
import { from } from "@espalier/core/stream";
import { Http, type Reply } from "./http.ts";
import { readPage } from "./page.ts";
import { isHttp, Settings } from "./settings.ts";
import {
  addressOf,
  MOST_REDIRECTS,
  type Outcome,
  type Survey,
} from "./survey.ts";
import { printable } from "./terminal.ts";

interface Job {
  url: URL;
  /** How many redirects led here. */
  hops: number;
}

/** Fills `survey` in, asking for each address once. Links to other sites are checked, and not followed further. */
export function* crawl(
  start: URL,
  survey: Survey,
): Operation<void, typeof Settings | typeof Http> {
  const settings = yield* Settings.expect();
  const http = yield* Http.expect();
  const jobs = createQueue<Job>();
  let queued = 0;
  let finished = 0;
  /** The site is wherever the first URL ends up, after any redirects. */
  let site: string | undefined;

  const isInside = (url: URL) => site === undefined || url.origin === site;

  function visit(url: URL, hops: number): void {
    const address = addressOf(url);
    if (survey.outcomes.has(address)) return;
    if (isHttp(url) && (isInside(url) || !settings.skipExternal)) {
      survey.outcomes.set(address, undefined);
      queued++;
      jobs.add({ url: new URL(address), hops });
    } else {
      survey.outcomes.set(address, { kind: "skipped" });
    }
  }

  function noteLink(link: string, page?: URL): void {
    const url = URL.parse(link);
    const pages = survey.links.get(link) ?? new Set();
    survey.links.set(link, page ? pages.add(page.href) : pages);
    if (url) visit(url, 0);
  }

  function digest({ url, hops }: Job, reply: Reply): Outcome {
    if (reply.kind === "broken") return reply;
    if (reply.kind === "redirect") {
      const to = URL.parse(reply.location, url);
      if (!to) return { kind: "broken", reason: "redirects to an invalid URL" };
      if (hops < MOST_REDIRECTS) visit(to, hops + 1);
      return { kind: "redirect", to };
    }
    site ??= url.origin;
    if (!reply.source) return { kind: "ok" };
    const { links, anchors, fault } = readPage(reply.source, url);
    if (survey.pages < settings.maxPages) {
      survey.pages++;
      for (const link of links) noteLink(link, url);
    } else {
      survey.pagesOverLimit++;
    }
    return fault ? { kind: "broken", reason: fault } : { kind: "ok", anchors };
  }

  function* check(job: Job): Operation<void> {
    const { url } = job;
    const outcome = digest(job, yield* http.get(url, isInside(url)));
    survey.outcomes.set(url.href, outcome);
    if (++finished === queued) jobs.close();
    if (settings.quiet) return;
    const count = `[${finished}/${queued}]`;
    console.error(printable(`${count} ${outcome.kind.padEnd(8)} ${url}`));
  }

  noteLink(start.href);
  yield* from(jobs).forEach(check, { concurrency: settings.workers });
}
