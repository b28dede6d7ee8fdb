/** The milliseconds for which a response asks to be left alone, or 0. */
export function requestedWait(headers: Headers): number {
  const number = (name: string) =>
    parseFloat(headers.get(name)?.match(/^\d+(\.\d+)?$/)?.[0] ?? "");
  // Every form of HTTP date is in GMT, but the oldest does not say so.
  const date = (name: string) =>
    Date.parse(
      `${headers.get(name)?.match(/^[a-z]{3}.*:\d\d( \d{4})?/i)?.[0]} GMT`,
    );
  // The server's own time is the better measure, since the two clocks may differ.
  const untilDate = date("retry-after") - (date("date") || Date.now());
  return [number("retry-after-ms"), number("retry-after") * 1000, untilDate]
    .find((wait) => wait >= 0) ?? 0;
}
