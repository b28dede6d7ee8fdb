/**
 * Lint rules that find mistakes in operations. The default export is one plugin
 * for ESLint, oxlint and `deno lint`.
 *
 * @example
 * ```ts
 * // eslint.config.js
 * import espalier from "@espalier/core/lint";
 *
 * export default [espalier.configs.recommended];
 * ```
 *
 * @module
 */
import type { Rule } from "./rule.ts";
import { awaitOperation } from "./rules/await-operation.ts";
import { closedResource } from "./rules/closed-resource.ts";
import { eachNext } from "./rules/each-next.ts";
import { floatingOperation } from "./rules/floating-operation.ts";
import { namedContext } from "./rules/named-context.ts";
import { runInOperation } from "./rules/run-in-operation.ts";
import { unrunTest } from "./rules/unrun-test.ts";
import { waitInFinally } from "./rules/wait-in-finally.ts";
import { yieldStar } from "./rules/yield-star.ts";

/** A plugin, in the form that ESLint, oxlint and `deno lint` all take. */
interface Plugin {
  /** The prefix of the rules in `deno lint`. */
  readonly name: string;
  /** The prefix of the rules in oxlint. */
  readonly meta: { readonly name: string };
  /** The rules, by name. */
  readonly rules: Record<string, Rule>;
  /** Configurations for ESLint. */
  readonly configs: {
    /** Makes every rule an error. */
    readonly recommended: {
      name: string;
      plugins: Record<string, { rules: Record<string, Rule> }>;
      rules: Record<string, "error">;
    };
  };
}

const name = "espalier";

const rules: Record<string, Rule> = {
  "floating-operation": floatingOperation,
  "yield-star": yieldStar,
  "await-operation": awaitOperation,
  "wait-in-finally": waitInFinally,
  "each-next": eachNext,
  "closed-resource": closedResource,
  "run-in-operation": runInOperation,
  "named-context": namedContext,
  "unrun-test": unrunTest,
};

/**
 * The plugin, whose rules have the prefix `espalier/`. It needs no type
 * information, and finds more with typescript-eslint's.
 *
 * @example
 * ```ts
 * // eslint.config.js
 * import espalier from "@espalier/core/lint";
 *
 * export default [
 *   espalier.configs.recommended,
 *   { rules: { "espalier/named-context": "warn" } },
 * ];
 * ```
 */
const plugin: Plugin = {
  name,
  meta: { name },
  rules,
  configs: {
    recommended: {
      name: `${name}/recommended`,
      // ESLint refuses two different objects under one prefix.
      get plugins() {
        return { [name]: plugin };
      },
      rules: Object.fromEntries(
        Object.keys(rules).map((rule) => [`${name}/${rule}`, "error"]),
      ),
    },
  },
};

export default plugin;
