import { Problem } from "./problem.ts";

const LINE_END = /\r\n|\r|\n/g;

/**
 * Replaces the one place where `old` occurs. A model writes LF whatever the file
 * has, so any line end matches any other, and new lines end as the line that they
 * replace does. The rest of the text is left as it was.
 */
export function replaceOnce(text: string, old: string, next: string): string {
  const rule = '"old" must occur exactly once in the file';
  if (!old) throw new Problem(`${rule}, but it is empty`);
  const exact = placesOf(old, text);
  const places = exact.length === 1 ? exact : loosePlacesOf(old, text);
  if (places.length === 0) throw new Problem(`${rule}, but it does not occur`);
  if (places.length > 1) {
    throw new Problem(`${rule}, but it occurs ${places.length} times`);
  }
  let [[start, end]] = places;
  // Half of a CRLF stands for the whole.
  if (splitsLineEnd(text, start)) start--;
  if (splitsLineEnd(text, end)) end++;
  const ending = text.slice(start).match(LINE_END)?.[0] ??
    text.match(LINE_END)?.at(-1);
  const replacement = ending ? next.replace(LINE_END, ending) : next;
  return text.slice(0, start) + replacement + text.slice(end);
}

type Place = [start: number, end: number];

function placesOf(part: string, text: string): Place[] {
  const places: Place[] = [];
  for (let at = text.indexOf(part); at >= 0; at = text.indexOf(part, at + 1)) {
    places.push([at, at + part.length]);
  }
  return places;
}

/** Searches with every line end made an LF, and gives places in the text as it is. */
function loosePlacesOf(part: string, text: string): Place[] {
  const unify = (lines: string) => lines.replace(LINE_END, "\n");
  const places = placesOf(unify(part), unify(text));
  if (places.length !== 1) return places;
  const original = (offset: number): number => {
    let at = 0;
    while (offset-- > 0) at += text.startsWith("\r\n", at) ? 2 : 1;
    return at;
  };
  return places.map(([start, end]) => [original(start), original(end)]);
}

function splitsLineEnd(text: string, at: number): boolean {
  return text[at - 1] === "\r" && text[at] === "\n";
}
