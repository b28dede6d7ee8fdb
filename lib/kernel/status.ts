// A fiber's place in the scheduler.

/** Parked on a wait, or not started. In no list. */
export const WAITING = 0;
/** In `kernel.ready`. */
export const READY = 1;
/** In `kernel.passing`. */
export const PASSING = 2;
/** Back in `kernel.ready` after giving way. It does not overtake its descendants. */
export const PASSED = 3;
/** On the native stack. */
export const RUNNING = 4;
/** On the native stack, and bound for `kernel.passing` when this step ends. */
export const YIELDING = 5;
/** On the native stack, and bound for `kernel.ready` when this step ends. */
export const REQUEUING = 6;
/** Ready, but in a paused scope. In no list. */
export const HELD = 7;
/** In `kernel.stranded`. */
export const STRANDED = 8;
/** Finished closing. */
export const SETTLED = 9;

// A frame's progress. It only moves forward.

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

// Whether a frame has been told to stop.

export const UNINTERRUPTED = 0;
/** It unwinds as soon as it is the innermost frame and is not shielded. */
export const REQUESTED = 1;
/** It has acted on the request. */
export const INTERRUPTED = 2;
/** The body had ended by itself. The request only gets its cleanup through a pause. */
export const TOO_LATE = 3;
