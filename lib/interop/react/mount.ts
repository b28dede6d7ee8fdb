/**
 * A provider's state, kept across the attempts to mount it.
 *
 * When a child suspends in the provider's first render, React discards the
 * provider's state. There are two remedies:
 *
 * - The provider commits alone, and its children follow before the page is
 *   painted. That is exact, but ends a transition, and so shows a fallback.
 * - The state waits as a draft, and the next attempt at the same place in the
 *   tree takes it up. This is used wherever content is on screen.
 *
 * @module
 */
import type { Scope } from "../../base/mod.ts";
import { objectsIn, primitivesIn } from "./bindings.ts";
import type { Place } from "./fiber.ts";
import type { Job } from "./job.ts";
import type { Provision } from "./provision.ts";
import { type Choice, sameItems, Slot } from "./slot.ts";

type Build = Provision & { readonly job: Job<Scope> };
type Handler = ((error: unknown) => void) | undefined;

/** One attempt to mount a provider. */
interface Attempt {
  /** The drafts of its React root, by path. */
  readonly drafts: Map<string, Mount>;
  readonly path: string;
  /** Equal in two attempts to mount the same provider. */
  readonly identity: readonly unknown[];
  /** The objects and functions in its bindings. */
  readonly objects: readonly object[];
  /** For each of `objects`, its primitive fields and the primitive props that it may close over. */
  readonly fields: readonly (readonly unknown[])[];
  /** The object props and context values that they may close over, and the primitive fields of each. */
  readonly surroundings: readonly unknown[];
  readonly surroundingFields: readonly (readonly unknown[])[];
}

/** Whether each of some values is the one from before, or else has the same fields. */
function alike(
  earlier: readonly unknown[],
  later: readonly unknown[],
  earlierFields: readonly (readonly unknown[])[],
  laterFields: readonly (readonly unknown[])[],
): boolean {
  return earlier.length === later.length &&
    later.every((value, index) =>
      value === earlier[index] ||
      sameItems(earlierFields[index], laterFields[index])
    );
}

/** Whether two attempts mount the same provider. For an object that is made anew, the fields tell a retry from a visit for another item. */
function isRetry(earlier: Attempt, later: Attempt): boolean {
  if (!sameItems(earlier.identity, later.identity)) return false;
  return sameItems(earlier.objects, later.objects) ||
    (alike(earlier.objects, later.objects, earlier.fields, later.fields) &&
      alike(
        earlier.surroundings,
        later.surroundings,
        earlier.surroundingFields,
        later.surroundingFields,
      ));
}

/** After this many drafts have been replaced, the attempts may go on differing faster than the work can end. */
const MOST_MISSES = 2;

const draftsByRoot = new WeakMap<object, Map<string, Mount>>();

export class Mount {
  readonly slot: Slot<Build>;
  onError: Handler;
  /** Whether the first scope's bindings may refer to state that React has discarded. */
  stale = false;
  /** Until the provider commits. */
  #attempt: Attempt | undefined;
  #misses = 0;
  /** The jobs on loan, which no effect will stop. */
  readonly #lent = new Set<Job<Scope>>();

  private constructor(onError: Handler, attempt?: Attempt, replaced?: Mount) {
    this.onError = onError;
    this.#attempt = attempt;
    this.slot = new Slot(replaced?.slot.closing);
    if (replaced) this.#misses = replaced.#misses + 1;
  }

  /** The state for a provider's first render, and whether the provider must commit before its children. */
  static find(
    place: Place | undefined,
    inputs: readonly unknown[],
    bindings: unknown,
    onError: Handler,
  ): { mount: Mount; commitsAlone: boolean } {
    if (!place) return { mount: new Mount(onError), commitsAlone: true };
    const { root, path, lineage, props, surroundings, losesState, inFallback } =
      place;
    const drafts = draftsByRoot.get(root) ?? new Map<string, Mount>();
    draftsByRoot.set(root, drafts);
    const objects = objectsIn(bindings);
    const fields = objects.map((it) => [it, ...props].flatMap(primitivesIn));
    const identity = [...inputs, ...lineage];
    const surroundingFields = surroundings.map((it) =>
      Object(it) === it ? primitivesIn(it) : [it]
    );
    const attempt = {
      drafts,
      path,
      identity,
      objects,
      fields,
      surroundings,
      surroundingFields,
    };

    const draft = drafts.get(path);
    const earlier = draft && draft.#attempt;
    if (draft && earlier && isRetry(earlier, attempt)) {
      // A failure is thrown after a commit, so that it is gone when its error boundary resets.
      const failed = [...draft.#lent].some((job) =>
        job.state.status === "error"
      );
      // Equal fields do not prove that an object is for the same item.
      const doubtful = losesState ||
        !sameItems(earlier.surroundings, surroundings);
      draft.stale = !failed && doubtful && !sameItems(earlier.objects, objects);
      return { mount: draft, commitsAlone: failed };
    }
    const mount = new Mount(onError, attempt, draft);
    return { mount, commitsAlone: inFallback || mount.#misses >= MOST_MISSES };
  }

  lent(job: Job<Scope>): void {
    this.#lent.add(job);
    this.#takePlace();
    this.#attempt?.drafts.set(this.#attempt.path, this);
  }

  dropped(job: Job<Scope>): void {
    this.#lent.delete(job);
    if (this.#lent.size === 0) this.#leavePlace();
  }

  /** For an insertion effect, which runs in a hidden `Activity` too. */
  commit(): () => void {
    this.#takePlace();
    this.#leavePlace();
    this.#attempt = undefined;
    return () => this.#recallAll();
  }

  /** For the insertion effect of each build. */
  choose(choice: Choice<Build>): () => void {
    this.slot.commit(choice);
    return () => choice.value.job.recallAll();
  }

  /** Halts the work of any other draft at this place. */
  #takePlace(): void {
    const other = this.#attempt?.drafts.get(this.#attempt.path);
    if (other && other !== this) other.#recallAll();
  }

  #leavePlace(): void {
    if (!this.#attempt) return;
    const { drafts, path } = this.#attempt;
    if (drafts.get(path) === this) drafts.delete(path);
  }

  #recallAll(): void {
    for (const job of this.#lent) job.recallAll();
  }
}
