import { LinkedList, type Place } from "./linked-list.ts";

interface Kept<Key, Value> {
  readonly value: Value;
  readonly expiry: number;
  readonly byAge: Place<Key>;
  byUse: Place<Key>;
}

/** The values of a cache. It needs no timer: each `get` and `set` drops those that have expired. */
export class CacheStore<Key, Value> {
  readonly ttl: number;
  readonly capacity: number;
  readonly kept: Map<Key, Kept<Key, Value>> = new Map();
  /** Oldest first, which is also the order of expiry. */
  readonly byAge: LinkedList<Key> = new LinkedList();
  /** Least recently used first. */
  readonly byUse: LinkedList<Key> = new LinkedList();

  constructor(ttl: number, capacity: number) {
    this.ttl = ttl;
    this.capacity = capacity;
  }

  get(key: Key, time: number): { value: Value } | undefined {
    this.expire(time);
    const kept = this.kept.get(key);
    if (kept) {
      this.byUse.remove(kept.byUse);
      kept.byUse = this.byUse.add(key);
    }
    return kept;
  }

  set(key: Key, value: Value, time: number): void {
    this.delete(key);
    this.kept.set(key, {
      value,
      expiry: time + this.ttl,
      byAge: this.byAge.add(key),
      byUse: this.byUse.add(key),
    });
    this.expire(time);
    if (this.kept.size > this.capacity) this.delete(this.byUse.first!.value);
  }

  delete(key: Key): void {
    const kept = this.kept.get(key);
    if (!kept) return;
    this.kept.delete(key);
    this.byAge.remove(kept.byAge);
    this.byUse.remove(kept.byUse);
  }

  expire(time: number): void {
    for (let oldest; (oldest = this.byAge.first);) {
      if (this.kept.get(oldest.value)!.expiry > time) return;
      this.delete(oldest.value);
    }
  }
}
