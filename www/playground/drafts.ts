import type { Preset } from "./presets.ts";

// Edits last as long as the tab. Where storage is refused or full, they last as long as the editor.

export function loadDraft({ id, source }: Preset): string {
  try {
    return sessionStorage.getItem(`draft:${id}`) ?? source;
  } catch {
    return source;
  }
}

export function saveDraft({ id, source }: Preset, text: string): void {
  try {
    if (text === source) sessionStorage.removeItem(`draft:${id}`);
    else sessionStorage.setItem(`draft:${id}`, text);
  } catch {
    // The editor still has the text.
  }
}
