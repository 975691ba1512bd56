// The list of results. Whatever comes from a script is set as text or given to KaTeX, never read as HTML.

import katex from "katex";

function element(tag, className, ...children) {
  const node = document.createElement(tag);
  node.className = className;
  node.append(...children);
  return node;
}

function button(label, onClick) {
  const node = element("button", "", label);
  node.addEventListener("click", () => onClick(node));
  return node;
}

// Without a secure connection there is no clipboard, and the text is offered in a box.
export async function copy(text, pressed) {
  const label = pressed.dataset.label ?? (pressed.dataset.label = pressed.textContent);
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    prompt("Copy this:", text);
    return;
  }
  pressed.textContent = "Copied";
  setTimeout(() => (pressed.textContent = label), 1500);
}

function piece([kind, content]) {
  if (kind === "text") return content;
  if (kind === "code") return element("code", "", content);
  const formula = element("span", "");
  katex.render(`\\displaystyle ${content}`, formula, { throwOnError: false, strict: false, maxExpand: Infinity });
  return formula;
}

function line({ role, indent, label, heading, pieces }) {
  const body = element("div", "body", ...(heading ? [element("strong", "", heading), " "] : []), ...pieces.map(piece));
  const row = element("div", `line ${role}`, ...(label ? [element("div", "label", label)] : []), body);
  row.style.setProperty("--indent", indent);
  return row;
}

export class Results {
  constructor(list, goToLine) {
    this.list = list;
    this.goToLine = goToLine;
  }

  get count() {
    return this.list.childElementCount;
  }

  clear() {
    this.list.replaceChildren();
  }

  add(className, lineNumber, content, buttons = []) {
    const place = lineNumber ? [button(`line ${lineNumber}`, () => this.goToLine(lineNumber))] : [];
    this.list.append(element("article", className, ...content, element("footer", "", ...place, ...buttons)));
  }

  result({ kind, line: lineNumber, text, lines, latex }) {
    const buttons = [button("copy text", (pressed) => copy(text, pressed))];
    if (latex) buttons.push(button("copy LaTeX", (pressed) => copy(latex, pressed)));
    const content = lines ? lines.map(line) : [element("pre", "", text)];
    this.add(`result ${kind}`, lineNumber, content, kind === "note" ? [] : buttons);
  }

  error({ line: lineNumber, text }) {
    this.add("error", lineNumber, [element("pre", "", text)]);
  }

  skipped({ line: lineNumber, message, hint }) {
    const words = hint.split("`").map((part, i) => (i % 2 ? element("code", "", part) : part));
    this.add("skipped", lineNumber, [element("div", "", `Left out: ${message}. To run it, `, ...words, ".")]);
  }

  file({ name, text }, lineNumber) {
    const link = element("a", "", `Download ${name}`);
    link.href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
    link.download = name;
    this.add("file", lineNumber, [link]);
  }

  notice(words, lineNumber) {
    this.add("notice", lineNumber, [element("div", "", words)]);
  }
}
