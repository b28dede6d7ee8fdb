// Turns pages and queries into the terms that the index matches.
import { stemmer } from "stemmer";
import { SYNONYMS } from "./vocabulary.ts";

/** A query is searched for these only if it has no other words. */
const FILLERS = new Set(
  "a an and can do does for how i in is it my of or the to what with".split(
    " ",
  ),
);

/** Marks a term for a subject that is the whole of a query. */
const WHOLE = "=";
/** Marks a term for a subject that is only a part of one. */
export const PART = "~";

/** The stemmer would take Effection for a form of "effect". */
function stem(word: string): string {
  return /^effection$/i.test(word) ? "effection" : stemmer(word);
}

function wordsIn(text: string): string[] {
  return text.match(/[\p{L}\p{N}]+/gu) ?? [];
}

/** The same for `back-pressure`, `back pressure` and `Backpressure`, and for `cancel` and `cancelling`. */
function keyOf(phrase: string): string {
  return stem(wordsIn(phrase).join(""));
}

/** `phrase` and its synonyms. */
function synonymsOf(phrase: string): string[] {
  const key = keyOf(phrase);
  return SYNONYMS.find((group) => group.map(keyOf).includes(key)) ?? [phrase];
}

/** The words of a page, with each compound both whole and in parts. */
export function pageWords(text: string): string[] {
  const words = wordsIn(text);
  const hyphenated = text.match(/\p{L}+(?:-\p{L}+)+/gu) ?? [];
  return [
    ...words,
    ...hyphenated.map((compound) => compound.replaceAll("-", "")),
    ...words.map((word) => word.split(/(?<=\p{Ll})(?=\p{Lu})/u))
      .filter((parts) => parts.length > 1).flat(),
  ];
}

/** Every run of one, two or three words, each written as one word. */
function phrasesOf(words: string[]): string[] {
  return words.flatMap((_, start) =>
    [1, 2, 3].map((length) => words.slice(start, start + length).join(""))
  );
}

/** The marks keep `race` from matching the start of `race condition`. */
function marked(mark: string, phrase: string): string {
  return mark + keyOf(phrase) + mark;
}

/** The terms by which a query finds the page for a subject. */
export function subjectTerms(subject: string): string[] {
  return synonymsOf(subject).flatMap((phrase) => [
    marked(WHOLE, phrase),
    marked(PART, phrase),
  ]);
}

/** The phrases of a query, the manual's own word for each, and the subjects that it may name. */
export function queryTerms(query: string): string[] {
  const typed = wordsIn(query.toLowerCase());
  if (typed.length === 0) return [];
  const telling = typed.filter((word) => !FILLERS.has(word));
  const words = telling.length > 0 ? telling : typed;
  const phrases = [...phrasesOf(words), typed.join("")];
  const ours = phrases.flatMap((phrase) => wordsIn(synonymsOf(phrase)[0]));
  return [
    ...new Set([
      ...[...phrases, ...ours].flatMap(formsOf),
      ...phrases.map((phrase) => marked(PART, phrase)),
      ...[words, typed].map((all) => marked(WHOLE, all.join(""))),
    ]),
  ];
}

/** A word matches by its stem. It is kept as well, to match while it is half typed. */
export function formsOf(word: string): string[] {
  return [...new Set([word.toLowerCase(), stem(word)])];
}
