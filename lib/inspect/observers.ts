import { kernel, type Observer } from "../kernel/state.ts";

// The list is replaced and never changed, as the scheduler may be half way through it.

export function addObserver(observer: Observer): void {
  kernel.observers = [...kernel.observers ?? [], observer];
}

export function removeObserver(observer: Observer): void {
  const rest = kernel.observers?.filter((other) => other !== observer);
  kernel.observers = rest?.length ? rest : undefined;
}
