const LONGEST_TEXT = 2000;
const MOST_ITEMS = 30;
const DEEPEST = 3;

export function shorten(text: string, length = LONGEST_TEXT): string {
  return text.length > length ? `${text.slice(0, length)}…` : text;
}

/** Puts values into words, roughly as a console does. */
export function format(...values: unknown[]): string {
  return shorten(
    values.map((value) => {
      try {
        return typeof value === "string" ? value : show(value, 0);
      } catch {
        return "[cannot be printed]";
      }
    }).join(" "),
  );
}

function show(value: unknown, depth: number): string {
  if (typeof value === "string") return JSON.stringify(shorten(value));
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "function") return `[Function ${value.name}]`;
  if (typeof value !== "object" || value === null) return String(value);
  if (value instanceof Error || value instanceof RegExp) return String(value);
  if (value instanceof Date) return value.toJSON() ?? "Invalid Date";
  if (depth > DEEPEST) return "…";

  const inner = (item: unknown): string => show(item, depth + 1);
  if (Array.isArray(value)) return `[${list(value, inner)}]`;
  const body = value instanceof Set
    ? list(value, inner)
    : value instanceof Map
    ? list(value, ([key, item]) => `${inner(key)} => ${inner(item)}`)
    : list(Object.entries(value), ([key, item]) => `${key}: ${inner(item)}`);
  const name = value.constructor?.name ?? "Object";
  return (name === "Object" ? "" : `${name} `) + (body ? `{ ${body} }` : "{}");
}

function list<T>(items: Iterable<T>, describe: (item: T) => string): string {
  const parts: string[] = [];
  for (const item of items) {
    if (parts.length === MOST_ITEMS) return `${parts.join(", ")}, …`;
    parts.push(describe(item));
  }
  return parts.join(", ");
}
