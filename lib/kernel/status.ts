/** Parked on a wait, not started, or ended. */
export const WAITING = 0;
/** In the ready queue. */
export const READY = 1;
/** In the ready queue's second list, behind every fiber that is `READY`. */
export const YIELDED = 2;
/** On the native stack. */
export const RUNNING = 3;
/** Looping, and so kept back until the event loop has turned. */
export const HELD = 4;

/** Where a fiber is in the scheduler. */
export type Status =
  | typeof WAITING
  | typeof READY
  | typeof YIELDED
  | typeof RUNNING
  | typeof HELD;

/** Not entered yet. */
export const NEW = 0;
/** Running its body. */
export const OPEN = 1;
/** Running the `finally` blocks of an interrupted body. */
export const UNWINDING = 2;
/** The body has ended; children and finalizers are being closed. */
export const CLOSING = 3;
/** Everything in it has ended. */
export const CLOSED = 4;

/** A frame's progress. It only moves forward. */
export type FrameState =
  | typeof NEW
  | typeof OPEN
  | typeof UNWINDING
  | typeof CLOSING
  | typeof CLOSED;

export const UNINTERRUPTED = 0;
/** The frame unwinds as soon as it is the innermost and is not shielded. */
export const REQUESTED = 1;
/** The frame has acted on the request. */
export const INTERRUPTED = 2;
/** The body had already ended, and keeps its result. */
export const TOO_LATE = 3;

/** Whether a frame has been told to stop. */
export type Interruption =
  | typeof UNINTERRUPTED
  | typeof REQUESTED
  | typeof INTERRUPTED
  | typeof TOO_LATE;
