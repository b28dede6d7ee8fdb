import { constants } from "node:os";
import {
  all,
  ensure,
  exit,
  type Operation,
  race,
  scoped,
  spawn,
  type Task,
  timeout,
  TimeoutError,
  withResolvers,
} from "@espalier/core";
import { type ExitStatus, type Process, useProcess } from "@espalier/core/node";
import { from, merge, produce } from "@espalier/core/stream";
import { changes } from "./changes.ts";
import type { Service, Timing } from "./options.ts";
import { coloured, createPrinters, type Printer } from "./output.ts";
import { isUp, untilUp } from "./ports.ts";

interface Failure {
  status: number;
  reason: string;
}

/**
 * Starts each service when the one before it is ready. They are tasks of the
 * caller's scope, which closes its tasks newest first and one at a time: that
 * is all there is to stopping them in reverse order.
 */
export function* startAll(
  services: Service[],
  timing: Timing,
): Operation<Task<void>[]> {
  const printers = createPrinters(services.map(({ name }) => name));
  const tasks = [];
  for (const [index, service] of services.entries()) {
    const ready = withResolvers<void>(`${service.name} to be ready`);
    tasks.push(
      yield* spawn(() =>
        supervise(service, timing, printers[index], ready.resolve)
      ),
    );
    yield* ready.operation;
  }
  return tasks;
}

/** Runs a service, and again after each burst of changes. `switchMap` stops the old run before it starts the new. */
function supervise(
  service: Service,
  timing: Timing,
  printer: Printer,
  ready: () => void,
): Operation<void> {
  const edits = from(service.watch)
    .flatMap(changes, { concurrency: Infinity })
    .debounce(timing.debounce);

  function* attempt(edited: string | undefined): Operation<void> {
    if (edited) yield* printer.note(`restarting, as ${edited} changed`);
    const failure = yield* scoped(() =>
      runOnce(service, timing, printer, ready)
    );
    if (!failure) return;
    // An edit that breaks a command is usually followed by one that mends it.
    if (edited) yield* printer.note(`${failure.reason}; waiting for a change`);
    else yield* exit(failure.status, `${service.name} ${failure.reason}`);
  }

  return merge([undefined], edits)
    .switchMap((edited) => produce(() => attempt(edited)))
    .forEach(() => {});
}

function* runOnce(
  { command, args, port }: Service,
  { grace, wait }: Timing,
  printer: Printer,
  ready: () => void,
): Operation<Failure | undefined> {
  if (port && (yield* isUp(port))) {
    return {
      status: 1,
      reason: `cannot start: port ${port} is in use already`,
    };
  }
  const env = coloured ? { FORCE_COLOR: "1" } : {};
  const child = yield* useProcess(command, args, { shell: true, grace, env });
  const printing = yield* spawn(() => printOutput(child, printer));
  let status: ExitStatus | undefined;
  // Teardown alone would halt the printing first, and lose the child's last lines.
  yield* ensure(function* () {
    child.kill();
    yield* printing;
    if (!status) yield* printer.note("stopped");
    else if (status.code === 0) yield* printer.note("done");
  });

  if (port) {
    const outcome = yield* race([child.exit, isUpWithin(port, wait)]);
    if (outcome === false) {
      return { status: 1, reason: `did not open port ${port} in ${wait} ms` };
    }
    if (outcome !== true) {
      const failure = failureOf(status = outcome);
      const reason = `${failure.reason} before port ${port} was up`;
      return { status: failure.status || 1, reason };
    }
    yield* printer.note(`port ${port} is up`);
  }
  ready();
  status = yield* child.exit;
  return status.code === 0 ? undefined : failureOf(status);
}

function printOutput(child: Process, printer: Printer): Operation<unknown> {
  const options = { fatal: false, maxLength: Infinity };
  return all(
    [child.stdout, child.stderr].map((output) =>
      output.lines(options).forEach(printer.line)
    ),
  );
}

function* isUpWithin(port: number, wait: number): Operation<boolean> {
  try {
    yield* timeout(wait, () => untilUp(port));
    return true;
  } catch (error) {
    if (error instanceof TimeoutError) return false;
    throw error;
  }
}

/** The status is the one that a shell would give. */
function failureOf({ code, signal }: ExitStatus): Failure {
  if (code !== null) {
    return {
      status: code > 255 ? 1 : code,
      reason: `exited with code ${code}`,
    };
  }
  const number: number = Reflect.get(constants.signals, signal!) ?? 0;
  return { status: 128 + number, reason: `was killed by ${signal}` };
}
