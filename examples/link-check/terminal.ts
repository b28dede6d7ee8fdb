/** Text that cannot break a line, move the cursor or reverse what follows it. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu,
    encodeURIComponent,
  );
}
