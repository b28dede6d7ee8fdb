const FENCE = /^([ *]*)```(tsx?|js)\b(.*)\r?\n([^]*?)^\1```/gm;

/** The code of a file: itself if it is a source, and each fenced block in its text or JSDoc. */
export function codeIn(file, text) {
  const isSource = /\.(tsx?|m?js)$/.test(file);
  if (!isSource && !file.endsWith(".md")) return [];
  const blocks = [...text.matchAll(FENCE)].map((match) => {
    const [, margin, language, flags, code] = match;
    const firstLine = text.slice(0, match.index).split("\n").length + 1;
    return {
      file,
      name: `${file}.${firstLine}.${language}`,
      text: code.split("\n").map((line) => line.slice(margin.length)).join(
        "\n",
      ),
      firstLine,
      // A block that is not run need not be a whole program.
      fragment: flags.includes("ignore"),
    };
  });
  const whole = { file, name: file, text, firstLine: 1, fragment: false };
  return isSource ? [whole, ...blocks] : blocks;
}

/** Matches findings with deliberate mistakes. Each listed line excuses one finding. */
export function compare(findings, deliberate) {
  const missing = deliberate.flatMap(({ file, rule, lines }) =>
    lines.map((code) => ({ file, rule, code }))
  );
  const unexpected = findings.filter((found) => {
    const index = missing.findIndex(({ file, rule, code }) =>
      file === found.file && rule === found.rule && code === found.code
    );
    if (index >= 0) missing.splice(index, 1);
    return index < 0;
  });
  return { unexpected, missing };
}
