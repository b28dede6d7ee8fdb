import { execSync } from "node:child_process";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { DENO, entries, type Entry, ROOT } from "../project.ts";

// The parts of version 2 of `deno doc --json` that the reference uses.

export interface Location {
  filename: string;
  /** From 0. */
  line: number;
}

export interface Tag {
  kind: string;
  name?: string;
  value?: string;
  doc?: string;
  tsType?: { repr?: string };
}

export interface JsDoc {
  doc?: string;
  tags?: Tag[];
}

export interface Member {
  name?: string;
  jsDoc?: JsDoc;
}

export interface Members {
  constructors?: Member[];
  callSignatures?: Member[];
  properties?: Member[];
  methods?: Member[];
}

export interface Declaration {
  kind: string;
  declarationKind: string;
  location: Location;
  jsDoc?: JsDoc;
  def: Members & {
    hasBody?: boolean;
    tsType?: { kind: string; value: Members };
    /** Where a `reference`, which is an export of another entry too, is declared. */
    target?: Location;
  };
}

export interface Export {
  name: string;
  declarations: Declaration[];
}

export interface Module extends Entry {
  doc: JsDoc | undefined;
  exports: Export[];
}

/** Documents every entry. */
export function denoDoc(): Module[] {
  const files = entries.map(({ file }) => file).join(" ");
  const { version, nodes } = JSON.parse(
    execSync(`npx -y ${DENO} doc --json --no-lock ${files}`, {
      cwd: ROOT,
      encoding: "utf8",
      stdio: "pipe",
      maxBuffer: Infinity,
    }),
  );
  if (version !== 2) {
    throw new Error(`Cannot read deno doc: expected format 2, got ${version}`);
  }
  return entries.map((entry) => {
    const node = nodes[pathToFileURL(join(ROOT, entry.file)).href];
    const symbols: Export[] = node.symbols ?? [];
    const exports = symbols.filter(({ declarations }) =>
      declarations.some((each) => each.declarationKind !== "private")
    );
    return { ...entry, doc: node.module_doc, exports };
  });
}
