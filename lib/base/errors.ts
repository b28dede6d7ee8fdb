const NAME = Symbol.for("@espalier/core.error");

/** The errors that the library has made. Only their stacks are ever added to. */
export const ownErrors: WeakSet<Error> = /* @__PURE__ */ new WeakSet();

/** Marks an error as the library's own, and gives it back. */
export function own(error: Error): Error {
  ownErrors.add(error);
  return error;
}

/** An error class whose `instanceof` also accepts the same class from another installed copy. */
export class PortableError extends Error {
  /** @ignore */
  constructor(message?: string, options?: ErrorOptions) {
    super(message, options);
    own(this);
  }

  /** @ignore */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return super[Symbol.hasInstance](value) ||
      (Object.hasOwn(this, NAME) &&
        Object(value).constructor?.[NAME] === Reflect.get(this, NAME));
  }
}

/** Names an error class, in a way that survives minifying and frozen built-ins. */
export function nameError(type: { prototype: Error }, name: string): void {
  Object.defineProperty(type, NAME, { value: name });
  Object.defineProperty(type.prototype, "name", {
    value: name,
    writable: true,
    configurable: true,
  });
}

/**
 * Thrown by joining a task that was halted. Its message is `halted`.
 *
 * @example
 * ```ts
 * import { HaltError, run, suspend } from "@espalier/core";
 *
 * const task = run(suspend);
 * await task.halt();
 * await task.catch((error) => console.log(error instanceof HaltError)); // true
 * ```
 */
export class HaltError extends PortableError {
  /** Makes the error. */
  constructor() {
    super("halted");
  }
}
nameError(HaltError, "HaltError");

/**
 * Thrown by `expect` when a context has neither a value nor a default.
 *
 * @example
 * ```ts
 * import { createContext, global, MissingContextError } from "@espalier/core";
 *
 * try {
 *   global.expect(createContext<string>("url"));
 * } catch (error) {
 *   console.log(error instanceof MissingContextError); // true
 * }
 * ```
 */
export class MissingContextError extends PortableError {
  /** Makes the error for the context called `name`. */
  constructor(name: string) {
    super(
      `Missing context: ${name}. Bind it with provide(), or give it a default`,
    );
  }
}
nameError(MissingContextError, "MissingContextError");

/** Whether the error says only that somebody stopped a stream, by a signal or by `destroy()`. */
export function isAbort(error: unknown): boolean {
  const { name, code } = Object(error);
  return name === "AbortError" || code === "ERR_STREAM_PREMATURE_CLOSE";
}
