import { CONTEXTS } from "./contexts.ts";
import { EXTENSIONS } from "./extensions.ts";
import { INSPECTION } from "./inspection.ts";
import type { Mutant } from "./mutant.ts";
import { OUTSIDE } from "./outside.ts";
import { SCHEDULER } from "./scheduler.ts";
import { TASKS } from "./tasks.ts";
import { TREE } from "./tree.ts";
import { WAITING } from "./waiting.ts";

export type { Mutant, NamedTest } from "./mutant.ts";

export const MUTANTS: Mutant[] = [
  ...TREE,
  ...TASKS,
  ...EXTENSIONS,
  ...SCHEDULER,
  ...WAITING,
  ...CONTEXTS,
  ...INSPECTION,
  ...OUTSIDE,
];
