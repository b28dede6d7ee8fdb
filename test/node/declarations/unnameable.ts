/**
 * The types that the signatures of an entry lead to, and that a user's compiler
 * could neither import nor write out. `entries` are the files of all entries.
 *
 * The compiler imports a type from any entry that it has loaded. It writes out an
 * alias that its own file does not export, unless the alias is recursive.
 */
export function unnameable(ts, entry, entries) {
  const program = ts.createProgram([entry], {
    module: ts.ModuleKind.NodeNext,
    noLib: true,
    types: [],
  });
  const checker = program.getTypeChecker();
  const resolve = (symbol) =>
    symbol && symbol.flags & ts.SymbolFlags.Alias
      ? checker.getAliasedSymbol(symbol)
      : symbol;
  const exportsOf = (file) =>
    checker.getExportsOfModule(checker.getSymbolAtLocation(file)).map(resolve);
  const importable = new Set(
    entries.flatMap((path) => program.getSourceFile(path) ?? [])
      .flatMap(exportsOf),
  );
  const isOurs = (symbol) =>
    symbol?.declarations?.some((node) =>
      ts.isSourceFile(node.parent ?? node) &&
      node.getSourceFile().fileName.includes("/@espalier/core/dist/")
    );

  const found = new Set();
  const visited = new Set();

  function visit(symbol) {
    if (visited.has(symbol)) return;
    visited.add(symbol);
    for (const declaration of symbol.declarations) {
      walk(declaration, symbol);
    }
  }

  function walk(node, owner) {
    const mention = ts.isTypeReferenceNode(node)
      ? node.typeName
      : ts.isImportTypeNode(node)
      ? node.qualifier
      : undefined;
    // A base type, or a value after `typeof`, shows only its members.
    const name = mention ??
      (ts.isExpressionWithTypeArguments(node)
        ? node.expression
        : node.exprName);
    const symbol = name && resolve(checker.getSymbolAtLocation(name));
    if (isOurs(symbol) || (symbol && node.exprName)) {
      const file = symbol.declarations[0].getSourceFile();
      if (mention && !importable.has(symbol)) {
        const writtenOut = symbol.flags & ts.SymbolFlags.TypeAlias &&
          !exportsOf(file).includes(symbol) && symbol !== owner;
        if (!writtenOut) {
          found.add(`${file.fileName.split("/dist/").pop()}: ${symbol.name}`);
        }
      }
      if (file.fileName.includes("/@espalier/core/dist/")) visit(symbol);
    }
    ts.forEachChild(node, (child) => void walk(child, owner));
  }

  exportsOf(program.getSourceFile(entry)).forEach(visit);
  return [...found].sort();
}
