/**
 * Puts fibers into words. Only diagnostics import this, so a program that has
 * none does not carry it.
 *
 * @module
 */
import type { Fiber } from "./fiber.ts";
import type { Frame } from "./frame.ts";
import { kernel } from "./state.ts";
import { PENDING, type Wait } from "./wait.ts";

/** The name of the function that the fiber runs. It is the user's text: see `printable`. */
export function nameOf(fiber: Fiber): string {
  const { source } = fiber;
  if (fiber === kernel.root) return "global";
  if (source === undefined) return "scope";
  // A member of `all` or `race` is an operation, which may wrap a function.
  const body = typeof source === "function" ? source : Object(source).b;
  // A factory has its context's name.
  const { name } = Object(typeof body === "function" ? body : source);
  return typeof name === "string" && name !== "" ? name : "anonymous";
}

/** What the fiber is waiting for, such as `sleep(100)`, if anything. It may hold the user's text. */
export function waitOf(fiber: Fiber): string | undefined {
  const { wait } = fiber;
  // `suspend` shares one wait that never begins.
  if (wait === undefined || wait.state > PENDING) return;
  const { kind: { description }, subject, handle } = wait;
  const awaited = awaitedFiber(wait);
  if (awaited) {
    const verb = "target" in Object(subject) ? "halt" : description;
    return `${verb}(${nameOf(awaited)})`;
  }
  if (description === "sleep") return `sleep(${subject})`;
  if (description === "action") return String(Object(subject).description);
  return typeof handle === "string" ? handle : description;
}

/** The fiber whose end would end this wait: one being joined, halted or closed. */
export function awaitedFiber({ kind, subject }: Wait): Fiber | undefined {
  if (kind.description === "closing") return subject as Fiber;
  const future = Object(subject);
  const tag = future[Symbol.toStringTag];
  const fiber = tag === "Task"
    ? future.fiber
    : tag === "Future" && future.target;
  return fiber?.owner ? fiber : undefined;
}

/** `frame` and the boundaries that are open inside it, outermost first. */
export function framesFrom(frame: Frame): Frame[] {
  const frames: Frame[] = [];
  for (let at = frame.fiber.frame;; at = at.parent!) {
    frames.push(at);
    if (at === frame) return frames.reverse();
    if (at === frame.fiber) return [];
  }
}

/** The live fibers directly under `frame` or a boundary inside it, oldest first. */
export function childrenOf(frame: Frame): Fiber[] {
  return framesFrom(frame).flatMap((inner) => inner.children());
}

/** Every live fiber under `frame`, parents before their children. */
export function descendantsOf(frame: Frame): Fiber[] {
  const fibers = childrenOf(frame);
  for (const fiber of fibers) {
    for (const child of childrenOf(fiber)) fibers.push(child);
  }
  return fibers;
}

/** Text that cannot break a line, move a terminal's cursor or reverse what follows it. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu,
    (character) =>
      `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}
