import { emptied, platform } from "./groups.ts";
import type { Group } from "./platform.ts";
import { startWatchdog, unwatch, watch } from "./watchdog.ts";

/** The process groups that a worker has running, as its pool knows them. */
export class WorkerGroups {
  readonly #groups = new Map<number, Group>();

  add(id: number): void {
    const group = platform.groupOf(id);
    this.#groups.set(id, group);
    startWatchdog();
    watch(group);
  }

  delete(id: number): void {
    const group = this.#groups.get(id);
    this.#groups.delete(id);
    if (group) unwatch(group);
  }

  /** Kills what a worker left running when it ended, and resolves when that is gone. */
  async kill(): Promise<void> {
    await Promise.all([...this.#groups.values()].map(async (group) => {
      group.kill();
      await emptied(group);
      this.delete(group.id);
    }));
  }
}
