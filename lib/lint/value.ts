import type { Node } from "./syntax.ts";

/**
 * What is known of a value before the program runs. A missing field means "not
 * known", so a rule that needs the field stays silent.
 */
export interface Value {
  /** The few values that a rule looks for by name. */
  readonly role?: Role;
  readonly members?: Members;

  // Operations

  readonly operation?: boolean;
  /** The value of `yield*`. */
  readonly gives?: Value;
  /** Making the operation already did something, so dropping or awaiting it is fine. */
  readonly eager?: boolean;
  /** A halt cannot cut the operation short: it never waits, or it is shielded. */
  readonly atomic?: boolean;
  /** The operation never throws. */
  readonly infallible?: boolean;
  /** Only a halt ends the operation. */
  readonly endless?: boolean;
  /** What the operation gives closes with the caller's scope. */
  readonly opens?: boolean;
  /** The operation is a step of its caller's own, which nobody hands on as data. */
  readonly inline?: boolean;
  /** The generator function of this file that was called to make the value. */
  readonly generator?: Node;

  // Functions

  /** The value of a call. */
  readonly returns?: Value;
  /** The function of this file that the value is. */
  readonly code?: Node;
  /** What the function does with each argument. */
  readonly takes?: readonly (Argument | undefined)[];
}

export type Members = Readonly<Record<string, Value>>;

export type Role =
  | "run"
  | "action"
  | "named"
  | "each.next"
  | "each-items"
  | "test";

/** An operation, or a function that gives one, which a function of the library runs. */
export interface Argument {
  /** The argument is a list, and the rest holds for each of its elements. */
  readonly list?: boolean;
  /**
   * Set if the argument's result becomes the function's. `"boundary"` closes
   * what the argument opened first, and `"caller"` leaves that to the caller.
   */
  readonly scope?: "boundary" | "caller";
  /** The function ends when and as the argument does. */
  readonly transparent?: boolean;
  /** No halt interrupts the argument. */
  readonly shielded?: boolean;
  /** What the argument is called with. */
  readonly params?: readonly Value[];
}

export function memberOf(
  value: Value | undefined,
  name: string | undefined,
): Value | undefined {
  const members = value?.members;
  return members && name !== undefined && Object.hasOwn(members, name)
    ? members[name]
    : undefined;
}
