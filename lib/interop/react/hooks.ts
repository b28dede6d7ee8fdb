import { use, useEffect, useState, useSyncExternalStore } from "react";
import { type AnyOperation, checkBody, refusal } from "../../base/mod.ts";
import { Job, keeping } from "./job.ts";
import { type Kind, useProvision } from "./provision.ts";
import { useEntry } from "./reader.ts";
import { useEdition } from "./refresh.ts";
import { Slot, useIsServerRender, useJobState } from "./slot.ts";
import type { OperationKey, OperationState } from "./types.ts";

/** `useOperation`, under providers of the `required` kinds. */
export function useOperationState<T>(
  required: readonly Kind[],
  operation: () => AnyOperation<T>,
  deps: readonly unknown[],
): OperationState<T> {
  const action = "call useOperation";
  checkBody(`${action} with`, operation);
  if (!Array.isArray(deps)) {
    throw refusal(action, "deps must be an array, [] to run once", deps);
  }
  const { job: parent, report, provisional } = useProvision(action, required);
  const [slot] = useState(() => new Slot<Job<T>>());
  const choice = slot.choose(
    [parent, useEdition(), ...deps],
    (closing) => new Job({ parent, body: keeping(operation), report, closing }),
  );
  const waits = provisional();
  // Not a layout effect, since those are undone while Suspense hides a tree.
  useEffect(() => {
    slot.commit(choice);
    return waits ? undefined : choice.value.hold();
  }, [slot, choice, waits]);
  return useJobState(choice.value);
}

/** `useSuspenseOperation`, under providers of the `required` kinds. */
export function useOperationValue<T>(
  required: readonly Kind[],
  operation: () => AnyOperation<T>,
  key: OperationKey,
): T {
  const action = "call useSuspenseOperation";
  checkBody(`${action} with`, operation);
  const id = identify(action, key);
  const { job: parent, report, cache } = useProvision(action, required);
  if (useIsServerRender()) {
    throw new Error(
      `Cannot ${action} on a server: put the component under Suspense, and the browser will render it`,
    );
  }
  const entry = useEntry(cache, id, {
    parent,
    body: keeping(operation),
    report,
  });
  useSyncExternalStore(entry.job.subscribe, entry.job.snapshot);
  return use(entry as unknown as PromiseLike<T>);
}

function identify(action: string, key: OperationKey): string {
  if (!Array.isArray(key) || typeof key[0] !== "string") {
    throw refusal(
      action,
      'the key must be an array that starts with a name, such as ["user", id]',
      Array.isArray(key) ? key[0] : key,
    );
  }
  return JSON.stringify(key.map((part) => {
    if (Object(part) === part || typeof part === "symbol") {
      throw refusal(
        action,
        "the key must hold strings, numbers or the like, since a render that suspends makes its objects anew",
        part,
      );
    }
    return [typeof part, String(part)];
  }));
}
