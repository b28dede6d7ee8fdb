import { useEffect, useInsertionEffect, useState } from "react";
import { useEdition } from "./refresh.ts";
import type { Cache, Entry, Work } from "./suspended.ts";

/** What one call of `useSuspenseOperation` keeps between renders, once its component has mounted. */
class Reader<T> {
  #committed: { entry: Entry<T>; edition: number } | undefined;
  /** The hold of the latest commit. Unlike an effect's, it is taken in a hidden `Activity` too. */
  #kept: { entry: Entry<T>; release: () => void } | undefined;
  /** What the reader has asked for since, in renders that are not committed. */
  readonly #proposed = new Set<Entry<T>>();
  /** The keys that it has moved on from since that commit. */
  readonly #overtaken = new Set<string>();

  render(cache: Cache, id: string, work: Work<T>, edition: number): Entry<T> {
    const committed = this.#committed;
    if (committed && committed.edition !== edition) {
      cache.remove(committed.entry);
    }
    const entry = cache.obtain(id, work);
    if (committed && entry !== this.#kept?.entry) {
      entry.render(this);
      if (entry !== committed.entry) this.#overtake(entry);
      this.#proposed.add(entry);
    } else {
      entry.render();
    }
    return entry;
  }

  commit(entry: Entry<T>, edition: number): void {
    if (entry !== this.#committed?.entry) this.#overtaken.clear();
    this.#committed = { entry, edition };
    if (this.#proposed.delete(entry)) entry.job.recall(this);
    if (entry === this.#kept?.entry) return;
    this.#kept?.release();
    this.#kept = { entry, release: entry.hold() };
  }

  /** For the effect, which React undoes when an `Activity` hides the component. */
  show(entry: Entry<T>): () => void {
    const release = entry.hold();
    return () => {
      release();
      if (entry === this.#kept?.entry) this.#release();
    };
  }

  unmount(): void {
    this.#release();
    for (const entry of this.#proposed) entry.job.recall(this);
    this.#proposed.clear();
  }

  #release(): void {
    this.#kept?.release();
    this.#kept = undefined;
  }

  #overtake(next: Entry<T>): void {
    // A key that comes back may be in an update that React renders by turns with
    // the other. If each halted the other, neither would ever finish.
    if (this.#proposed.has(next) || this.#overtaken.has(next.id)) return;
    for (const entry of this.#proposed) {
      this.#overtaken.add(entry.id);
      entry.job.recall(this);
    }
    this.#proposed.clear();
  }
}

/** The entry for a key, which runs for as long as this component may want it. */
export function useEntry<T>(cache: Cache, id: string, work: Work<T>): Entry<T> {
  const [reader] = useState(() => new Reader<T>());
  const edition = useEdition();
  const entry = reader.render(cache, id, work, edition);
  useInsertionEffect(() => () => reader.unmount(), [reader]);
  useInsertionEffect(() => reader.commit(entry, edition));
  useEffect(() => reader.show(entry), [reader, entry]);
  return entry;
}
