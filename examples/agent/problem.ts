/** A failure whose message says all that its reader needs, be that the user or the model. */
export class Problem extends Error {}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
