import type { Program } from "./program.ts";

// Edits last as long as the tab. Where storage is refused or full, they last as long as the editor.

export function loadDraft({ address, source }: Program): string {
  try {
    return sessionStorage.getItem(`draft:${address}`) ?? source;
  } catch {
    return source;
  }
}

export function saveDraft({ address, source }: Program, text: string): void {
  try {
    if (text === source) sessionStorage.removeItem(`draft:${address}`);
    else sessionStorage.setItem(`draft:${address}`, text);
  } catch {
    // The editor still has the text.
  }
}
