// These are `const enum`s so that the build puts numbers in their place. V8 does
// not take an imported constant for a constant, and that costs a step a tenth.

/** Where a fiber is in the scheduler. */
export const enum Status {
  /** Parked on a wait, not started, or ended. */
  Waiting,
  /** In the ready queue. */
  Ready,
  /** In the ready queue's second line, behind every fiber that is `Ready`. */
  Yielded,
  /** On the native stack. */
  Running,
  /** Looping, and so kept back until the event loop has turned. */
  Held,
}

/** Where a fiber joins the ready queue. */
export const enum Place {
  /** At the back, or ahead of a descendant whose turn it is. */
  InTurn,
  /** At the back, and ahead of nobody. */
  Behind,
  /** After every fiber that is ready, and all that those make ready. */
  Last,
  /** Before any other fiber, as the continuation of the one that is running. */
  Next,
}

/** A frame's progress. It only moves forward. */
export const enum Phase {
  /** Not entered yet. */
  New,
  /** Running its body. */
  Open,
  /** Running the `finally` blocks of an interrupted body. */
  Unwinding,
  /** The body has ended; children and finalizers are being closed. */
  Closing,
  /** Everything in it has ended. */
  Closed,
}

/** Whether a frame has been told to stop. */
export const enum Interruption {
  None,
  /** The frame unwinds as soon as it is the innermost and is not shielded. */
  Requested,
  /** The frame has acted on the request. */
  Done,
  /** The body had already ended, and keeps its result. */
  TooLate,
}
