/** What `console.warn` is given while `body` runs. */
export async function warningsOf(body) {
  const { warn } = console;
  const warnings = [];
  console.warn = (text) => warnings.push(text);
  try {
    await body(warnings);
  } finally {
    console.warn = warn;
  }
  return warnings;
}
