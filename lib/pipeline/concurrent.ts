import { Fifo, iterate, type Operation, primitive } from "../base/mod.ts";
import { scoped } from "../operations/mod.ts";
import { Bell } from "./bell.ts";
import { Intake, pump } from "./intake.ts";
import { Job, takesTime } from "./job.ts";
import { Promises } from "./promises.ts";
import { isNoItem, PENDING, type Stage } from "./reader.ts";
import type { Callback } from "./steps.ts";

/**
 * Runs `fn` for several items at once. An item counts against `concurrency`
 * from when it is read until its result is taken, so results cannot pile up
 * behind a slow item or a slow consumer.
 */
export function mapConcurrently<T, U>(
  source: Stage<T>,
  fn: Callback<T>,
  concurrency: number,
  ordered: boolean,
): Stage<U> {
  return (owner, wake) => {
    const bell = new Bell();
    const intake = new Intake(owner, source(owner, bell.ring));
    /** In the order of delivery. Unordered, a job joins when it has ended. */
    const results = new Fifo<Job<U>>();
    /** In the order of the items. */
    const running = new Set<Job<U>>();
    const promises = new Promises(owner);
    let started = 0;
    let delivered = 0;
    let pumping = false;
    let failing = false;

    function fill(): void {
      while (!failing && started - delivered < concurrency) {
        const item = intake.read();
        if (isNoItem(item)) break;
        start(item);
      }
      if (intake.ended) wake();
    }

    function start(item: T): void {
      const job = new Job<U>();
      if (ordered) results.push(job);
      running.add(job);
      try {
        const result = fn(item, started++);
        if (takesTime(result)) {
          const onEnd = (): void => finish(job);
          if (isGenerator<U>(result)) {
            const body = () => watch(result, () => abandonAfter(job));
            job.start(owner, scoped(body), onEnd);
          } else {
            promises.follow(job, result, onEnd);
          }
          return;
        }
        job.succeed(result as U);
      } catch (error) {
        job.fail(owner, error);
      }
      finish(job);
    }

    function finish(job: Job<U>): void {
      if (job.failed) abandonAfter(job);
      running.delete(job);
      if (!ordered) results.push(job);
      if (results.peek() === job) wake();
    }

    /** Halts the jobs whose results would have come after the failure of `failed`. */
    function abandonAfter(failed: Job<U>): void {
      if (!running.has(failed) || owner.stopped) return;
      failing = true;
      const jobs = [...running];
      const abandoned = ordered ? jobs.slice(jobs.indexOf(failed)) : jobs;
      for (const job of abandoned) running.delete(job);
      for (const job of abandoned.reverse()) {
        if (job !== failed) job.halt(owner);
      }
    }

    return () => {
      if (!pumping) {
        pumping = true;
        pump(owner, bell, fill);
      }
      if (results.peek()?.ended) {
        delivered++;
        bell.ring();
        return results.shift().result();
      }
      return intake.ended && delivered === started ? intake.finish() : PENDING;
    };
  };
}

function isGenerator<T>(result: unknown): result is Operation<T> {
  return Object(result)[Symbol.toStringTag] === "Generator";
}

/** Tells of a callback's failure at once, however long the callback then takes to close. */
function* watch<T>(
  operation: Operation<T>,
  onFailing: () => void,
): Operation<T> {
  let succeeded = false;
  try {
    const value = yield* primitive(iterate<T>, operation);
    succeeded = true;
    return value;
  } finally {
    // Not a `catch`, which the crash of a child would skip.
    if (!succeeded) onFailing();
  }
}
