import {
  autocompletion,
  closeBrackets,
  type CompletionSource,
} from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { javascript } from "@codemirror/lang-javascript";
import {
  bracketMatching,
  HighlightStyle,
  indentOnInput,
  syntaxHighlighting,
} from "@codemirror/language";
import { linter } from "@codemirror/lint";
import { EditorState, type Extension } from "@codemirror/state";
import {
  EditorView,
  highlightActiveLine,
  hoverTooltip,
  keymap,
  lineNumbers,
} from "@codemirror/view";
import { tags } from "@lezer/highlight";
import type { Checker } from "./checker/client.ts";
import type { Problem } from "./checker/service.ts";

export interface EditorEvents {
  changed(source: string): void;
  checked(problems: Problem[]): void;
  run(): void;
}

export interface Editor {
  /** Replaces the text, and forgets its history. */
  open(source: string): void;
  reveal(position: number): void;
  /** Counts from 1. */
  revealLine(line: number): void;
  close(): void;
}

const colours = HighlightStyle.define([
  { tag: tags.keyword, color: "var(--code-keyword)" },
  { tag: [tags.string, tags.regexp], color: "var(--code-string)" },
  { tag: [tags.number, tags.bool, tags.null], color: "var(--code-number)" },
  { tag: tags.comment, color: "var(--code-comment)" },
  {
    tag: [
      tags.typeName,
      tags.function(tags.variableName),
      tags.function(tags.definition(tags.variableName)),
      tags.function(tags.propertyName),
    ],
    color: "var(--code-function)",
  },
]);

/** Tab is left unbound, so that it moves the focus out of the editor. */
export function createEditor(
  parent: HTMLElement,
  checker: Checker,
  events: EditorEvents,
): Editor {
  const extensions = [
    lineNumbers(),
    history(),
    indentOnInput(),
    bracketMatching(),
    closeBrackets(),
    highlightActiveLine(),
    javascript({ typescript: true }),
    syntaxHighlighting(colours),
    keymap.of([
      { key: "Mod-Enter", run: () => (events.run(), true) },
      ...defaultKeymap,
      ...historyKeymap,
    ]),
    EditorView.contentAttributes.of({ "aria-label": "Program", tabindex: "0" }),
    EditorView.updateListener.of(({ docChanged, state }) => {
      if (docChanged) events.changed(state.doc.toString());
    }),
    problems(checker, events),
    types(checker),
    autocompletion({ override: [completions(checker)], icons: false }),
  ];
  const view = new EditorView({ parent });
  // The site's own shortcuts would act on some of the editor's too.
  parent.addEventListener("keydown", (event) => {
    if (event.defaultPrevented) event.stopPropagation();
  });
  const reveal = (position: number): void => {
    const anchor = Math.min(position, view.state.doc.length);
    view.dispatch({ selection: { anchor }, scrollIntoView: true });
    view.focus();
  };
  return {
    open(doc) {
      view.setState(EditorState.create({ doc, extensions }));
      view.dispatch({ effects: EditorView.scrollIntoView(0) });
    },
    reveal,
    revealLine(line) {
      const { doc } = view.state;
      reveal(doc.line(Math.min(line, doc.lines)).from);
    },
    close: () => view.destroy(),
  };
}

function problems(checker: Checker, events: EditorEvents): Extension {
  return linter(async (view) => {
    const { doc } = view.state;
    const found = await checker.ask("check", doc.toString()).catch(
      ({ message }): Problem[] => [{ from: 0, to: 0, line: 1, message }],
    );
    if (view.state.doc !== doc) return [];
    events.checked(found);
    return found.map((problem) => ({ ...problem, severity: "error" }));
  }, { delay: 150 });
}

function types(checker: Checker): Extension {
  return hoverTooltip(async ({ state }, position) => {
    const found = await checker.ask("describe", state.doc.toString(), position);
    if (!found) return null;
    const dom = document.createElement("div");
    dom.className = "type-tip";
    dom.appendChild(document.createElement("pre")).append(found.signature);
    dom.append(found.documentation);
    return { pos: found.from, end: found.to, create: () => ({ dom }) };
  });
}

function completions(checker: Checker): CompletionSource {
  return async (context) => {
    const { state, pos, explicit } = context;
    if (!explicit && !context.matchBefore(/[a-z_$][\w$]*|\./i)) return null;
    const names = await checker.ask("complete", state.doc.toString(), pos);
    return {
      from: context.matchBefore(/[\w$]+/)?.from ?? pos,
      options: names.map((label) => ({ label })),
      validFor: /^[\w$]*$/,
    };
  };
}
