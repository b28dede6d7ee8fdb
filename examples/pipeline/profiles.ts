import {
  backoff,
  createContext,
  jitter,
  type Operation,
  type RateLimiter,
  retry,
  timeout,
  until,
  useAbortSignal,
} from "@espalier/core";
import { Problem } from "./problem.ts";
import type { Entry } from "./record.ts";

/** Where the service is, and how often it may be asked. */
export const Profiles = createContext<
  { url: string; limiter: RateLimiter },
  "profiles"
>("profiles");

/** Gives the line of output for a record. Each attempt counts toward the rate limit. */
export function* enrich(entry: Entry): Operation<string, typeof Profiles> {
  const { url, limiter } = yield* Profiles.expect();
  const attempt = () => timeout(5000, () => fetchProfile(url, entry.id));
  try {
    const profile = yield* retry(() => limiter.run(attempt), {
      attempts: 5,
      backoff: jitter(backoff.exponential(10, { max: 1000 })),
    });
    return `{"record":${entry.text},"profile":${JSON.stringify(profile)}}\n`;
  } catch (cause) {
    throw new Problem(`${entry.place}: cannot enrich the record: ${cause}`);
  }
}

function* fetchProfile(url: string, id: string): Operation<unknown> {
  const signal = yield* useAbortSignal();
  const response = yield* until(
    fetch(`${url}/profile?${new URLSearchParams({ id })}`, { signal }),
  );
  const body = yield* until(response.text());
  if (!response.ok) throw new Error(`the service answered ${response.status}`);
  return JSON.parse(body);
}
