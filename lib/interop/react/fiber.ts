/**
 * The only code that reads React's private tree, and it writes nothing there.
 *
 * React keeps no state for a component whose first render is discarded, and has
 * no public way to tell that component's next attempt from a sibling's. Where
 * the tree is not as expected, these functions give `undefined`, and a provider
 * does without.
 *
 * @module
 */
import { Component, isValidElement, Suspense } from "react";

interface Fiber {
  readonly return: Fiber | null;
  /** The committed twin. A component that is mounting has none. */
  readonly alternate: Fiber | null;
  readonly index: number;
  readonly key: unknown;
  readonly type: unknown;
  readonly elementType: unknown;
  readonly pendingProps: unknown;
  /** A component's hooks or state. For `Suspense`, null while its children are shown. */
  readonly memoizedState: unknown;
  readonly stateNode: unknown;
  readonly _debugOwner?: Fiber | null;
}

/** Where a component is mounting. Each attempt to mount it has an equal place. */
export interface Place {
  readonly root: object;
  /** Whether the nearest `Suspense` is new or shows its fallback, and so has no content to keep on screen. */
  readonly inFallback: boolean;
  /** The position among its siblings of each ancestor. */
  readonly path: string;
  /** The type and key of each ancestor. */
  readonly lineage: readonly unknown[];
  /** The props of the components above that are mounting too. */
  readonly props: readonly unknown[];
  /** What else an inline binding may close over: their object props, and the values of the React contexts above. */
  readonly surroundings: readonly unknown[];
  /** Whether any of those components has state, which is made anew at each attempt. */
  readonly losesState: boolean;
}

function fiberOf(instance: Component): Fiber | undefined {
  const fiber: Fiber | undefined = Reflect.get(instance, "_reactInternals");
  return [fiber, fiber?.alternate]
    .find((twin) => twin?.pendingProps === instance.props) ?? undefined;
}

/** The place of an instance in its first render. The state of `ignored` types does not count. */
export function placeOf(
  instance: Component,
  ignored: readonly unknown[],
): Place | undefined {
  const line: Fiber[] = [];
  for (
    let at: Fiber | null | undefined = fiberOf(instance);
    at;
    at = at.return
  ) {
    line.push(at);
  }
  const root = line.at(-1)?.stateNode;
  if (typeof root !== "object" || root === null) return;
  if (line.some(({ index }) => typeof index !== "number")) return;
  const boundary = line.find(({ elementType }) => elementType === Suspense);
  const mounting = line.filter(({ alternate, type }) =>
    !alternate && Object(type) === type && !ignored.includes(type)
  );
  return {
    root,
    inFallback: !!boundary && boundary.alternate?.memoizedState !== null,
    path: line.map(({ index }) => index).join(),
    lineage: line.flatMap(({ elementType, key }) => [elementType, key]),
    props: mounting.map(({ pendingProps }) => pendingProps),
    surroundings: [
      ...mounting.flatMap(({ pendingProps }) => objectProps(pendingProps)),
      ...line.filter(providesContext)
        .map(({ pendingProps }) => Object(pendingProps).value),
    ],
    losesState: mounting.some(hasState),
  };
}

/** The props that each render makes anew, and that a binding has no use for. */
const STRUCTURAL = ["children", "bindings", "deps"];

function objectProps(props: unknown): unknown[] {
  return Object.entries(Object(props))
    .filter(([name, value]) =>
      !STRUCTURAL.includes(name) && typeof value === "object" &&
      !isValidElement(value)
    )
    .map(([, value]) => value);
}

function providesContext({ elementType }: Fiber): boolean {
  return Object(elementType).$$typeof === Symbol.for("react.context");
}

/** An error boundary's state does not count, since its children do not use it. */
function hasState({ type, memoizedState, stateNode }: Fiber): boolean {
  return stateNode instanceof Component
    ? !("getDerivedStateFromError" in Object(type))
    : memoizedState !== null;
}

/** In development, the component that wrote the element whose child is `instance`. */
export function authorOf(instance: Component): unknown {
  return fiberOf(instance)?.return?._debugOwner?.type;
}
