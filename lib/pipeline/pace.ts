/**
 * The stages that hold items back, for a time or up to a number.
 *
 * @module
 */
import { Fifo } from "../base/mod.ts";
import { Bell } from "./bell.ts";
import { Intake, pump } from "./intake.ts";
import { isNoItem, PENDING, type Stage } from "./reader.ts";
import { Timer } from "./timer.ts";

export function batch<T>(
  source: Stage<T>,
  size: number,
  within: number,
): Stage<T[]> {
  return (owner, wake) => {
    const intake = new Intake(owner, source(owner, wake));
    /** The first `count` are the batch so far. */
    let items: T[] = [];
    let count = 0;
    let due = false;
    const timer = new Timer(owner, within, () => {
      due = true;
      wake();
    });
    return () => {
      const wasEmpty = count === 0;
      count = intake.fill(items, count, size);
      if (count === 0) return intake.ended ? intake.finish() : PENDING;
      if (count < size && !due && !intake.ended) {
        if (wasEmpty && within !== Infinity) timer.restart();
        return PENDING;
      }
      const full = items;
      if (count < size) full.length = count;
      // A full batch is usually followed by another, and growing an array copies it again and again.
      items = count < size ? [] : new Array(size);
      count = 0;
      due = false;
      timer.cancel();
      return full;
    };
  };
}

export type Overflow = "wait" | "drop-oldest" | "drop-newest";

export function buffer<T>(
  source: Stage<T>,
  size: number,
  overflow: Overflow,
): Stage<T> {
  return (owner, wake) => {
    const bell = new Bell();
    const intake = new Intake(owner, source(owner, bell.ring));
    const items = new Fifo<T>();
    pump(owner, bell, () => {
      while (items.size < size || overflow !== "wait") {
        const item = intake.read();
        if (isNoItem(item)) break;
        if (items.size === size && overflow === "drop-oldest") items.shift();
        if (items.size < size) items.push(item);
      }
      if (items.size > 0 || intake.ended) wake();
    });
    return () => {
      if (items.size === 0) return intake.ended ? intake.finish() : PENDING;
      if (items.size === size) bell.ring();
      return items.shift();
    };
  };
}

export function debounce<T>(source: Stage<T>, duration: number): Stage<T> {
  return (owner, wake) => {
    const bell = new Bell();
    const intake = new Intake(owner, source(owner, bell.ring));
    /** The items that were followed by a pause. With two of them untaken, reading stops. */
    const settled = new Fifo<T>();
    let latest: T | typeof PENDING = PENDING;
    const timer = new Timer(owner, duration, settle);

    function settle(): void {
      if (latest !== PENDING) settled.push(latest);
      latest = PENDING;
      wake();
    }

    pump(owner, bell, () => {
      if (settled.size > 1) return;
      let arrived = false;
      for (let item; !isNoItem(item = intake.read()); arrived = true) {
        latest = item;
      }
      if (intake.ended) {
        timer.cancel();
        settle();
      } else if (arrived) {
        timer.restart();
      }
    });
    return () => {
      if (settled.size === 0) return intake.ended ? intake.finish() : PENDING;
      bell.ring();
      return settled.shift();
    };
  };
}

export function throttle<T>(source: Stage<T>, duration: number): Stage<T> {
  return (owner, wake) => {
    const bell = new Bell();
    const intake = new Intake(owner, source(owner, bell.ring));
    /** The item that came in a quiet time, and the latest of those that came after it. */
    let leading: T | typeof PENDING = PENDING;
    let trailing: T | typeof PENDING = PENDING;
    let resting = false;
    const timer = new Timer(owner, duration, () => {
      resting = false;
      wake();
    });
    pump(owner, bell, () => {
      for (let item; !isNoItem(item = intake.read());) {
        if (resting || leading !== PENDING || trailing !== PENDING) {
          trailing = item;
        } else {
          leading = item;
        }
      }
      if (!resting || intake.ended) wake();
    });
    return () => {
      const item = leading !== PENDING ? leading : trailing;
      if (item === PENDING) return intake.ended ? intake.finish() : PENDING;
      if (resting) return PENDING;
      if (leading !== PENDING) leading = PENDING;
      else trailing = PENDING;
      resting = true;
      timer.restart();
      return item;
    };
  };
}
