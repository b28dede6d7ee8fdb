import * as core from "@espalier/core";
import { snapshot, type TaskEvent } from "@espalier/core/inspect";

/**
 * In a browser, `main` resolves however its program ended. This works out the
 * exit status that a process would have had.
 */
export class MainWatcher {
  readonly #global = snapshot().id;
  /** The ids of the tasks that `main` started. */
  readonly #tasks = new Set<number>();
  /** The names of those that have not been seen to start yet. */
  readonly #expected: string[] = [];
  #exited = 0;
  /** The first status that is not 0 stands. */
  status = 0;

  readonly main = (
    body: (args: string[]) => core.Operation<unknown>,
  ): Promise<void> => {
    this.#expected.push(body?.name || "main");
    return core.main(body);
  };

  readonly exit = (status: number, message?: string): core.Operation<never> => {
    const operation = core.exit(status, message);
    return {
      [Symbol.iterator]: () => {
        this.#exited ||= status;
        return operation[Symbol.iterator]();
      },
    };
  };

  /** Is to be told of every task. */
  notice({ type, id, parent, name }: TaskEvent): void {
    if (type !== "started") {
      if (!this.#tasks.delete(id)) return;
      this.status ||= this.#exited || (type === "failed" ? 1 : 0);
    } else if (parent === this.#global && name === this.#expected[0]) {
      this.#expected.shift();
      this.#tasks.add(id);
    }
  }
}
