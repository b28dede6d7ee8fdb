import {
  backoff,
  createContext,
  createRateLimiter,
  jitter,
  type Operation,
  retry,
  timeout,
  TimeoutError,
  until,
  useAbortSignal,
} from "@espalier/core";
import { from } from "@espalier/core/stream";
import type { Source } from "./page.ts";
import { Settings } from "./settings.ts";

export type Reply =
  | { kind: "ok"; source?: Source }
  | { kind: "redirect"; location: string }
  | { kind: "broken"; reason: string };

export interface Http {
  /** Makes one request and follows no redirect. It downloads the body only if that is HTML, and wanted. */
  get(url: URL, wantHtml: boolean): Operation<Reply>;
}

export const Http = createContext<Http, "http">("http");

const REDIRECTS = [301, 302, 303, 307, 308];
const PASSING_FAILURES = [408, 429, 500, 502, 503, 504];
const HTML = /^\s*(?:text\/html|(application\/xhtml\+xml))\s*(?:;|$)/i;
const LARGEST_PAGE_MB = 20;
const LONGEST_PAUSE = 30_000;

/** A status that may be different next time. */
class Unavailable extends Error {
  /** The milliseconds for which the server asked to be left alone. */
  readonly pause: number;

  constructor(response: Response) {
    super(statusOf(response));
    const header = response.headers.get("retry-after") ?? "";
    const asked = /^\d+$/.test(header)
      ? Number(header) * 1000
      : Date.parse(header) - Date.now();
    this.pause = Math.min(asked || 0, LONGEST_PAUSE);
  }
}

/** A client on `fetch`: retries, around a rate limit, around a timeout. */
export function* createHttp(): Operation<Http, typeof Settings> {
  const settings = yield* Settings.expect();
  const limiter = createRateLimiter({ limit: 1, per: 1000 / settings.rate });
  const delay = jitter(backoff.exponential(250, { max: LONGEST_PAUSE }));
  return {
    *get(url, wantHtml) {
      const attempt = () =>
        timeout(settings.timeout, () => request(url, wantHtml));
      try {
        return yield* retry(() => limiter.run(attempt), {
          attempts: settings.retries + 1,
          backoff: (count, error) =>
            Math.max(
              delay(count),
              error instanceof Unavailable ? error.pause : 0,
            ),
        });
      } catch (error) {
        // Ctrl-C is a halt and not an error, so it never comes here.
        return { kind: "broken", reason: explain(error) };
      }
    },
  };
}

function* request(url: URL, wantHtml: boolean): Operation<Reply> {
  // However this scope ends, the request is aborted, with any body left unread.
  const signal = yield* useAbortSignal();
  const response = yield* until(fetch(url, {
    signal,
    redirect: "manual",
    headers: { "accept": "text/html,*/*;q=0.8", "user-agent": "link-check" },
  }));
  const { status, headers, body } = response;
  const location = headers.get("location");
  if (REDIRECTS.includes(status) && location !== null) {
    // Headers come as one character a byte, and servers mean UTF-8.
    const escape = (byte: string) => `%${byte.charCodeAt(0).toString(16)}`;
    return {
      kind: "redirect",
      location: location.replace(/[\x80-\xff]/g, escape),
    };
  }
  if (PASSING_FAILURES.includes(status)) throw new Unavailable(response);
  if (!response.ok) return { kind: "broken", reason: statusOf(response) };
  const type = headers.get("content-type") ?? "";
  const html = HTML.exec(type);
  if (!wantHtml || !body || !html) return { kind: "ok" };
  let room = LARGEST_PAGE_MB * 2 ** 20;
  const chunks = yield* from(body)
    .takeWhile(({ length }) => (room -= length) >= 0)
    .toArray();
  if (room < 0) {
    return { kind: "broken", reason: `page is over ${LARGEST_PAGE_MB} MB` };
  }
  const bytes = yield* until(new Blob(chunks).bytes());
  return { kind: "ok", source: { bytes, type, isXml: !!html[1] } };
}

function statusOf({ status, statusText }: Response): string {
  return `${status} ${statusText}`.trim();
}

function explain(error: unknown): string {
  if (error instanceof TimeoutError) {
    return `no answer in ${error.duration / 1000} s`;
  }
  if (!(error instanceof Error)) return String(error);
  if (error.cause) return explain(error.cause);
  // Deno joins a whole chain of causes, of which the last says the most.
  return error.message.split(": ").at(-1)!;
}
