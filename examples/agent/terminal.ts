/** Text from a model or a file, made unable to steer the terminal. Tabs and line feeds stay. */
export function printable(text: string): string {
  return text.replace(
    /(?![\t\n])[\p{Cc}\p{Bidi_Control}]/gu,
    encodeURIComponent,
  );
}
