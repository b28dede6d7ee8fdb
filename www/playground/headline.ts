/** The part of a compiler message that the library wrote, which TypeScript buries in the types. */
export function headline(message: string): string | undefined {
  const found = message.match(/(?<=")Missing (context|effect): [^"]+(?=")/g);
  return found ? [...new Set(found)].join(", ") : undefined;
}
