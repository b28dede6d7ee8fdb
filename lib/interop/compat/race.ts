import { type Operation, race, suspend } from "../../../mod.ts";
import { primitive } from "../../base/mod.ts";
import { currentFrame, disregard, type FrameRef } from "../../kernel/mod.ts";

/** The tasks of the members that have started, until one member has ended. */
interface Field {
  running: FrameRef[] | undefined;
}

/** The root entry's race, except that the losers close at the same time, as in Effection, and not one by one. */
export function* raceTogether(
  members: readonly Operation<unknown>[],
): Generator<unknown, unknown> {
  if (members.length === 0) return yield* suspend();
  const field: Field = { running: [] };
  try {
    return yield* race(
      members.map((member) => primitive(compete, member, field)),
    );
  } finally {
    for (const member of members) disregard(member);
  }
}

function* compete(
  member: Operation<unknown>,
  field: Field,
): Generator<unknown, unknown> {
  // A member has thrown, and the race goes on only until that member has closed.
  if (!field.running) return yield* suspend();
  const frame = currentFrame();
  field.running.push(frame);
  try {
    return yield* member;
  } finally {
    if (!frame.wasStopped()) haltRivals(frame, field);
  }
}

function haltRivals(first: FrameRef, field: Field): void {
  const { running = [] } = field;
  field.running = undefined;
  for (const rival of running) if (rival !== first) rival.halt();
}
