import { presets } from "./presets.ts";
import type { Program } from "./program.ts";
import { decode, encode } from "./share.ts";

/** A browser never sends the fragment to the server. */
const SHARED = "#program=";

/** A link to the playground that holds `source`. */
export async function linkTo(source: string): Promise<string> {
  return location.origin + location.pathname + SHARED + await encode(source);
}

/** The program that an address of the playground names. If it cannot be opened, the error says why. */
export async function programAt({ hash, searchParams }: URL): Promise<Program> {
  if (hash.startsWith(SHARED)) {
    return {
      address: hash,
      title: "Shared program",
      hint:
        "This program came in a link, and its sender wrote it. It runs only when you press Run, so read it first.",
      source: await decode(hash.slice(SHARED.length)),
    };
  }
  for (const kind of ["example", "preset"]) {
    const name = searchParams.get(kind);
    if (name === null) continue;
    const programs: Program[] = kind === "preset"
      ? presets
      : (await import("../.generated/examples.json")).default;
    const found = programs.find(({ address }) =>
      address === `?${kind}=${name}`
    );
    if (!found) throw new Error(`this site has no such ${kind}`);
    return found;
  }
  return presets[0];
}
