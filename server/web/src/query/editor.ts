// The query editor.

import { acceptCompletion, autocompletion, closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import type { CompletionSource } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { setDiagnostics } from "@codemirror/lint";
import { Transaction } from "@codemirror/state";
import { EditorView, keymap, lineNumbers, placeholder } from "@codemirror/view";
import { sparql } from "./language";

const theme = EditorView.theme({
  "&": { height: "100%", fontSize: "13px" },
  "&.cm-focused": { outline: "none" },
  ".cm-scroller": { fontFamily: "var(--mono)", lineHeight: "1.6" },
  ".cm-content": { padding: "10px 0", caretColor: "var(--text)" },
  ".cm-gutters": { background: "var(--surface)", color: "var(--faint)", border: "none", padding: "0 4px 0 8px" },
  ".cm-placeholder": { color: "var(--muted)" },
  ".cm-lintRange-error": { backgroundColor: "var(--error-wash)" },
  ".cm-tooltip": {
    background: "var(--surface)",
    color: "var(--text)",
    border: "1px solid var(--line)",
    borderRadius: "6px",
    boxShadow: "var(--shadow)",
    overflow: "hidden",
  },
  ".cm-tooltip.cm-tooltip-autocomplete > ul": { fontFamily: "var(--mono)", maxHeight: "16em" },
  ".cm-tooltip.cm-tooltip-autocomplete > ul > li": { display: "flex", padding: "3px 10px" },
  ".cm-tooltip-autocomplete ul li[aria-selected]": { background: "var(--chosen)", color: "var(--text)" },
  ".cm-completionMatchedText": { textDecoration: "none", fontWeight: "700" },
  ".cm-completionDetail": { marginLeft: "auto", paddingLeft: "2em", color: "var(--muted)", fontStyle: "normal" },
});

/** Typing over a selection, Chromium would copy its colours into inline styles, which the page's policy refuses. */
const typeOverSelection = EditorView.domEventHandlers({
  beforeinput({ inputType, data }, view) {
    const { from, to } = view.state.selection.main;
    if (inputType !== "insertText" || data === null || from === to) return false;
    const replace = () =>
      view.state.update(view.state.replaceSelection(data), { userEvent: "input.type", scrollIntoView: true });
    const handlers = view.state.facet(EditorView.inputHandler);
    if (!handlers.some((handle) => handle(view, from, to, data, replace))) view.dispatch(replace());
    return true;
  },
});

export class Editor {
  private readonly view: EditorView;

  constructor(host: HTMLElement, sources: CompletionSource[], onRun: () => void, onEdit: (text: string) => void) {
    // In a shadow root CodeMirror needs no <style> element, which the content security policy would refuse.
    const root = host.attachShadow({ mode: "open" });
    const keys = [
      { key: "Mod-Enter", run: () => (onRun(), true) },
      { key: "Tab", run: acceptCompletion },
    ];
    this.view = new EditorView({
      root,
      parent: root,
      extensions: [
        keymap.of([...keys, ...closeBracketsKeymap, ...defaultKeymap, ...historyKeymap]),
        autocompletion({ override: sources, icons: false }),
        EditorView.contentAttributes.of({ "aria-label": "SPARQL query" }),
        EditorView.updateListener.of(({ transactions }) => {
          if (transactions.some((it) => it.docChanged && it.annotation(Transaction.userEvent))) onEdit(this.text);
        }),
        placeholder("Write a SPARQL query, or choose an example. Ctrl+Space completes."),
        [sparql, theme, typeOverSelection, lineNumbers(), history(), bracketMatching(), closeBrackets()],
      ],
    });
  }

  private get text(): string {
    return this.view.state.doc.toString();
  }

  show(insert: string): void {
    if (insert !== this.text) this.view.dispatch({ changes: { from: 0, to: this.view.state.doc.length, insert } });
  }

  destroy(): void {
    this.view.destroy();
  }

  clearError(): void {
    this.view.dispatch(setDiagnostics(this.view.state, []));
  }

  /** Underlines from the error to the end of its line. Both numbers count from 1. */
  markError(message: string, lineNumber: number, column = 1): void {
    const { doc } = this.view.state;
    const line = doc.line(Math.max(1, Math.min(lineNumber, doc.lines)));
    const offset = [...line.text].slice(0, column - 1).join("").length;
    const from = line.from + (offset < line.length ? offset : 0);
    this.view.dispatch(setDiagnostics(this.view.state, [{ from, to: line.to, severity: "error", message }]), {
      effects: EditorView.scrollIntoView(from),
    });
  }
}
