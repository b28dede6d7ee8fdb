import type { Cell, EnvironmentRef, Key } from "../refs.ts";
import { kernel } from "../state.ts";
import { Environment } from "./environment.ts";

/** Context values that are kept somewhere other than in a scope. */
export interface CellSource {
  local(key: Key): Cell | undefined;
  cells(): Cell[];
  /** Whether the answer for `key` can change without notice, so that no lookup may remember it. */
  isVolatile?(key: Key): boolean;
}

class Overlay extends Environment {
  readonly source: CellSource;

  constructor(parent: Environment | undefined, source: CellSource) {
    super(parent);
    this.source = source;
  }

  override local(key: Key): Cell | undefined {
    if (this.source.isVolatile?.(key)) kernel.contextVersion++;
    return this.source.local(key);
  }

  override cells(): Cell[] {
    return this.source.cells();
  }
}

/** A link that asks `source` for its values. Every lookup from below asks at least once. */
export function overlay(
  parent: EnvironmentRef | undefined,
  source: CellSource,
): EnvironmentRef {
  return new Overlay(parent as Environment | undefined, source);
}
