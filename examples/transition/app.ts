import {
  ensure,
  main,
  type Operation,
  suspend,
  useAbortSignal,
} from "@espalier/core";
import { useElement } from "./element.ts";
import { useKeyed } from "./keyed.ts";

function find<E extends HTMLElement>(selector: string): E {
  return document.querySelector<E>(selector)!;
}

function stamp(template: string): HTMLElement {
  const { content } = find<HTMLTemplateElement>(template);
  return document.importNode(content.firstElementChild as HTMLElement, true);
}

/** Listens for as long as the caller's scope lasts. */
function* handle(
  target: EventTarget,
  name: string,
  listener: (event: Event) => void,
): Operation<void> {
  target.addEventListener(name, listener, { signal: yield* useAbortSignal() });
}

/** A single element is a list of one key or none. */
function* useNotice(): Operation<void> {
  const button = find("#toggle");
  const state = find("#state");
  const show = yield* useKeyed(function* () {
    state.textContent = "Its scope is open";
    yield* ensure(() => void (state.textContent = "Its scope has closed"));
    yield* useElement(stamp("#notice"), (it) => find("#single").append(it));
    yield* ensure(() => void (state.textContent = "Its scope is closing"));
  });
  let visible = false;
  yield* handle(button, "click", () => {
    visible = !visible;
    button.ariaExpanded = String(visible);
    show(visible ? ["notice"] : []);
  });
}

function* useList(): Operation<void> {
  const input = find<HTMLInputElement>("#name");
  const rows = find("#rows");
  const names = new Set(["Apple", "Pear", "Quince"]);

  function insertInOrder(row: HTMLElement): void {
    const next = [...rows.querySelectorAll("li")].find(({ dataset }) =>
      dataset.key!.localeCompare(row.dataset.key!) > 0
    );
    rows.insertBefore(row, next ?? null);
  }

  const show = yield* useKeyed(function* (name: string) {
    const row = stamp("#row");
    const remove = row.querySelector("button")!;
    row.dataset.key = row.querySelector("span")!.textContent = name;
    remove.ariaLabel = `Remove ${name}`;
    yield* useElement(row, insertInOrder);
    yield* handle(remove, "click", () => {
      input.focus();
      names.delete(name);
      show(names);
    });
  });

  show(names);
  yield* handle(find("#clear"), "click", () => {
    names.clear();
    show(names);
  });
  yield* handle(find("form"), "submit", (event) => {
    event.preventDefault();
    const name = input.value.trim();
    input.value = "";
    if (name) show(names.add(name));
  });
}

main(function* () {
  yield* useNotice();
  yield* useList();
  yield* suspend();
});
