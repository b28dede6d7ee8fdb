import ts from "typescript";
import { isPublic } from "./source.ts";

/** Gives the text to show for the name of a type, or of a value after `typeof`. */
export type ShowName = (name: ts.Identifier) => string;

/** A declaration as its source has it, without bodies, comments or private members. */
export function signatureOf(statement: ts.Statement, show: ShowName): string {
  return outline(statement, show)
    .replace(/^ *(\/\*\*.*?\*\/|\/\/[^\n]*)\n/gms, "");
}

function outline(node: ts.Node, show: ShowName): string {
  const upTo = (end: number): string => {
    const { text } = node.getSourceFile();
    let shown = "";
    let from = node.getStart();
    for (const name of referencesIn(node).filter((each) => each.end <= end)) {
      shown += text.slice(from, name.getStart()) + show(name);
      from = name.end;
    }
    return (shown + text.slice(from, end)).replace(/^export /, "").trimEnd();
  };

  if (ts.isClassDeclaration(node) || ts.isInterfaceDeclaration(node)) {
    const head = upTo(node.members.pos);
    const members = [...node.members].filter(isPublic)
      .map((member) => `\n  ${outline(member, show)}`).join("");
    return `${head}${members && `${members}\n`}}`;
  }
  const inner = ts.isVariableStatement(node)
    ? node.declarationList.declarations[0]
    : node;
  const { body, initializer, type } = inner as Partial<
    Record<"body" | "initializer" | "type", ts.Node>
  >;
  if (body) return `${upTo(body.pos)};`;
  return initializer && type ? `${upTo(type.end)};` : upTo(node.end);
}

/** The identifiers under `node` that are part of the name of a type, in order. */
function referencesIn(node: ts.Node): ts.Identifier[] {
  if (ts.isIdentifier(node)) return isReference(node) ? [node] : [];
  const found: ts.Identifier[] = [];
  node.forEachChild((child) => void found.push(...referencesIn(child)));
  return found;
}

function isReference({ parent }: ts.Node): boolean {
  if (ts.isQualifiedName(parent) || ts.isPropertyAccessExpression(parent)) {
    return isReference(parent);
  }
  return ts.isTypeReferenceNode(parent) || ts.isTypeQueryNode(parent) ||
    ts.isExpressionWithTypeArguments(parent) || ts.isImportTypeNode(parent);
}
