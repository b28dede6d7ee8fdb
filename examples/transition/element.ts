import { ensure, type Operation, until } from "@espalier/core";

/**
 * An element that is in the page for as long as the caller's scope lasts. It has
 * the class `shown` in between, and the style sheet says what that looks like.
 * Teardown waits for the leave transition.
 */
export function* useElement<E extends HTMLElement>(
  element: E,
  insert: (element: E) => void,
): Operation<E> {
  insert(element);
  yield* ensure(function* () {
    // While it leaves, it can be neither clicked nor focused.
    element.inert = true;
    element.classList.remove("shown");
    yield* transitions(element);
    element.remove();
  });
  element.inert = false;
  // A transition needs a style to start from, and reading one computes it.
  getComputedStyle(element).opacity;
  element.classList.add("shown");
  return element;
}

/**
 * Waits for the element's transitions to end or be cancelled. `transitionend`
 * would never come if there were none, as with reduced motion.
 */
function transitions(element: Element): Operation<unknown> {
  const running = element.getAnimations()
    .filter((animation) => animation instanceof CSSTransition);
  return until(Promise.allSettled(running.map(({ finished }) => finished)));
}
