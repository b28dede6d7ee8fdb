import { global, run, suspend } from "@espalier/core";
import {
  observe,
  snapshot,
  type TaskEvent,
  type TaskSnapshot,
} from "@espalier/core/inspect";
import { format, shorten } from "./format.ts";
import type { Branch } from "./protocol.ts";

const MOST_BRANCHES = 100;
const LONGEST_LABEL = 120;

/** The program's tasks. Those that have ended stay until their room is needed. */
export class Tree {
  readonly roots: Branch[] = [];
  /** How many tasks are alive. */
  alive = 0;
  readonly #shown = new Map<number, Branch>();
  /** Each ended branch and the list that holds it, children before their parents. */
  readonly #ended: [Branch, Branch[]][] = [];
  readonly #global = snapshot().id;
  #endings = 0;

  constructor(onChange: (event: TaskEvent) => void) {
    const listener = (event: TaskEvent): void => {
      if (event.type === "started") this.#start(event);
      else this.#end(event);
      onChange(event);
    };
    run(function* () {
      yield* observe(listener, global);
      yield* suspend();
    });
  }

  get hidden(): number {
    return this.alive - (this.#shown.size - this.#ended.length);
  }

  /** Reads what each task is doing now, which events do not tell. */
  refresh(): void {
    this.#update(snapshot());
  }

  #update(parent: TaskSnapshot): void {
    for (const task of parent.children) {
      const branch = this.#shown.get(task.id);
      if (!branch) continue;
      branch.state = task.state;
      branch.detail = label(task.waitingOn ?? "")
        .replace(/^closing\((.*)\)$/, "waits for $1");
      branch.contexts = task.contexts
        .filter((name) => !parent.contexts.includes(name))
        .slice(0, 10).map(label);
      this.#update(task);
    }
  }

  #childrenOf(id: number): Branch[] | undefined {
    return id === this.#global ? this.roots : this.#shown.get(id)?.children;
  }

  #start({ id, parent, name }: TaskEvent): void {
    this.alive++;
    const siblings = this.#childrenOf(parent);
    if (!siblings || !this.#makeRoom()) return;
    const branch: Branch = {
      id,
      name: label(name),
      state: "ready",
      detail: "",
      contexts: [],
      children: [],
    };
    siblings.push(branch);
    this.#shown.set(id, branch);
  }

  #end(event: TaskEvent): void {
    this.alive--;
    this.#endings++;
    const branch = this.#shown.get(event.id);
    if (!branch || event.type === "started") return;
    branch.state = event.type;
    branch.detail = event.type === "failed" ? label(format(event.error)) : "";
    branch.order = this.#endings;
    this.#ended.push([branch, this.#childrenOf(event.parent) ?? []]);
  }

  #makeRoom(): boolean {
    if (this.#shown.size < MOST_BRANCHES) return true;
    const oldest = this.#ended.shift();
    if (!oldest) return false;
    const [branch, siblings] = oldest;
    siblings.splice(siblings.indexOf(branch), 1);
    return this.#shown.delete(branch.id);
  }
}

function label(text: string): string {
  return shorten(text, LONGEST_LABEL);
}
