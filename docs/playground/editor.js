// CodeMirror, highlighting by the rules of our Pygments lexer.

import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { HighlightStyle, StreamLanguage, bracketMatching, syntaxHighlighting } from "@codemirror/language";
import { lintGutter, setDiagnostics } from "@codemirror/lint";
import { EditorView, drawSelection, keymap, lineNumbers } from "@codemirror/view";
import { Tag } from "@lezer/highlight";
import { rules } from "./from_python.json";

const lexer = rules.map(([pattern, token]) => [new RegExp(pattern, "y"), `zh-${token.replaceAll(".", "-")}`]);
const tags = Object.fromEntries(lexer.map(([, name]) => [name, Tag.define()]));

const language = StreamLanguage.define({
  token(stream) {
    for (const [pattern, name] of lexer) {
      pattern.lastIndex = stream.pos;
      if (pattern.test(stream.string)) {
        stream.pos = pattern.lastIndex;
        return name;
      }
    }
    stream.next();
    return null;
  },
  tokenTable: tags,
  languageData: { commentTokens: { line: "#" } },
});

const colours = HighlightStyle.define(Object.entries(tags).map(([name, tag]) => ({ tag, class: name })));

export class Editor {
  constructor(parent, onChange) {
    this.view = new EditorView({
      parent,
      extensions: [
        lineNumbers(),
        lintGutter(),
        history(),
        drawSelection(),
        bracketMatching(),
        language,
        syntaxHighlighting(colours),
        // Ctrl-Enter is the page's own, and runs the script.
        keymap.of([{ key: "Mod-Enter", run: () => true }, ...defaultKeymap, ...historyKeymap]),
        EditorView.lineWrapping,
        EditorView.contentAttributes.of({ "aria-label": "Script" }),
        EditorView.updateListener.of((update) => update.docChanged && onChange()),
      ],
    });
  }

  get text() {
    return this.view.state.doc.toString();
  }

  set text(insert) {
    this.view.dispatch({ changes: { from: 0, to: this.view.state.doc.length, insert }, scrollIntoView: true });
    this.mark([]);
  }

  // Each of `faults` has `from`, `to`, `message` and `severity`.
  mark(faults) {
    const { length } = this.view.state.doc;
    const inside = faults.map((fault) => ({ ...fault, from: Math.min(fault.from, length), to: Math.min(fault.to, length) }));
    this.view.dispatch(setDiagnostics(this.view.state, inside));
  }

  goToLine(number) {
    const { doc } = this.view.state;
    const { from } = doc.line(Math.min(number, doc.lines));
    this.view.dispatch({ selection: { anchor: from }, scrollIntoView: true });
    this.view.focus();
  }
}
