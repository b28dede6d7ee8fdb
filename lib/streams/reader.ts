import {
  append,
  ENDED,
  type Operation,
  primitive,
  remove,
  type Run,
} from "../base/mod.ts";
import {
  listen,
  ONE_WAIT,
  type PromiseListener,
  startWait,
  type WaitKind,
  waitKind,
  type WaitRef,
} from "../kernel/mod.ts";
import { leave } from "./leaving.ts";
import type { Supplier } from "./suppliers.ts";

type Consumer = WaitRef<unknown, Reader>;

const IDLE = 0;
/** The supplier has been asked, and has not answered. */
const ASKING = 1;
/** `value` is a result that no consumer has taken. */
const HAS_ITEM = 2;
/** `value` is an error that no consumer has taken. */
const HAS_ERROR = 3;

/**
 * Asks a supplier for one answer at a time. An answer stays here until a consumer
 * actually resumes with it, so a halt loses nothing. The reader listens to the
 * supplier's promise itself, so an item costs one promise callback.
 */
export class Reader implements PromiseListener {
  readonly supplier: Supplier;
  state: typeof IDLE | typeof ASKING | typeof HAS_ITEM | typeof HAS_ERROR =
    IDLE;
  value: unknown = undefined;
  /** What every read gives once there is nothing more to ask for. */
  ending: IteratorReturnResult<unknown> | undefined = undefined;
  /** Whether no item has come since an error, after which a source has closed itself. */
  failed = false;
  released = false;
  /** In order of arrival. Only the first is ever woken, and it stays in line until it resumes. */
  consumers: Consumer | undefined = undefined;
  private readonly reading = primitive(startReading, this, ONE_WAIT);
  /** Gives the operation that waits for an item, or for the end. */
  readonly next = (): Operation<unknown> => this.reading;

  constructor(supplier: Supplier) {
    this.supplier = supplier;
  }

  fulfilled(result: IteratorResult<unknown> | undefined): Consumer | undefined {
    this.value = result;
    this.state = result?.done ? IDLE : HAS_ITEM;
    if (result?.done) this.ending = result;
    else this.failed = false;
    return this.consumers;
  }

  rejected(error: unknown): void {
    this.value = error;
    this.failed = true;
    // After a release, the supplier knows whether the error is only the echo of its cancellation.
    this.state = this.ending ? IDLE : HAS_ERROR;
    this.serve();
  }

  /** Wakes the first consumer if there is anything to give it, and otherwise asks for an item. */
  serve(): void {
    if (this.consumers === undefined) return;
    if (this.state === IDLE && this.ending === undefined) this.ask();
    if (this.state === HAS_ERROR) this.consumers?.reject(this.value);
    else if (this.state === HAS_ITEM) this.consumers?.resolve(this.value);
    else if (this.state === IDLE) this.consumers?.resolve(this.ending);
  }

  ask(): void {
    this.state = ASKING;
    try {
      listen(this.supplier.next(), this);
    } catch (error) {
      this.state = HAS_ERROR;
      this.value = error;
    }
  }

  /** The operation that closes the source, with no time limit if `inFull`. Only its first run does anything. */
  releasing(inFull: boolean): Operation<void> {
    return primitive(startReleasing, this, inFull);
  }
}

function startReleasing(reader: Reader, inFull: boolean): Run<void> {
  if (reader.released) return ENDED;
  reader.released = true;
  const over = reader.failed ? "failed" : reader.ending && "ended";
  const unread = reader.state === HAS_ERROR ? [reader.value] : [];
  if (reader.state === HAS_ERROR) reader.state = IDLE;
  reader.ending ??= { done: true, value: undefined };
  const isReading = (): boolean => reader.state === ASKING;
  return leave(reader.supplier, { over, inFull, isReading }, unread);
}

const reading: WaitKind<unknown, Reader> = /* @__PURE__ */ waitKind({
  describe: () => "promise",
  external: true,
  begin(wait): void {
    const reader = wait.subject;
    reader.consumers = append(reader.consumers, wait);
    reader.serve();
  },
  end(wait, delivered): void {
    const reader = wait.subject;
    reader.consumers = remove(reader.consumers, wait);
    if (delivered) {
      reader.state = IDLE;
      reader.value = undefined;
    }
    reader.serve();
  },
});

function startReading(reader: Reader): Run {
  return startWait(reading, reader);
}
