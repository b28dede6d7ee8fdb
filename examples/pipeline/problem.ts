/** A failure that the user can mend, so it is printed without a stack. */
export class Problem extends Error {}
