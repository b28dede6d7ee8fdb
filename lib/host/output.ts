import type { HostEvents } from "./host.ts";
import type { Output, Process } from "./process.ts";

const BROKEN_PIPE = 141;

/** After a signal, output is given up when its reader has taken nothing for this many milliseconds. */
const STALLED = 2000;
const GLANCE = 100;

/** Watches `output` for errors, and gives a function that waits until all of it is written, or never will be. */
export function watchOutput(
  process: Process,
  output: Output,
  events: HostEvents,
  signalled: () => boolean,
): () => Promise<void> {
  const broken = breakage(output, events);
  return async () => {
    let glances: ReturnType<typeof setInterval> | undefined;
    const stalled = new Promise<void>((resolve) => {
      let before = backlog(output), still = 0;
      glances = setInterval(() => {
        const left = backlog(output);
        still = signalled() && left === before ? still + GLANCE : 0;
        before = left;
        if (still >= STALLED) resolve();
      }, GLANCE);
    });
    await Promise.race([broken, stalled, drain(process, output)]);
    clearInterval(glances);
  };
}

/** Changes whenever the reader takes something. Only the handle sees progress within one long write. */
function backlog(output: Output): string {
  return `${output.writableLength} ${output._handle?.writeQueueSize}`;
}

/** Resolves if `output` breaks, after which it may never finish a write. */
function breakage(output: Output, events: HostEvents): Promise<void> {
  let failed = false;
  return new Promise((broken) => {
    output.on("error", (error) => {
      broken();
      // Every later write fails too, the report of this failure included.
      if (failed || output.listenerCount("error") > 1) return;
      failed = true;
      if (Object(error).code === "EPIPE") events.stop(BROKEN_PIPE);
      else events.crash(error);
    });
  });
}

function drain(process: Process, output: Output): Promise<void> {
  return new Promise((resolve) => {
    const done = (): void => resolve();
    // Bun lets an empty write overtake the others. Elsewhere, ending a stream
    // would shut down a socket that other processes may share.
    if (process.versions.bun || output.writableEnded) output.end(done);
    // Only a socket writes in the background. A file's backlog is a write that threw.
    else if (output.bufferSize) output.write("", done);
    else done();
  });
}
