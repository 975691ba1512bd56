// Joins the editor, the results and the worker. The address always carries the script, as `#script=...`, so a reload
// or the Back button loses nothing. Only the reader starts a run.

import { Editor } from "./editor.js";
import { examples } from "./from_python.json";
import { Results, copy } from "./results.js";
import { Runner } from "./runner.js";

const byId = (id) => document.getElementById(id);
const addressOf = (script) => `#${new URLSearchParams({ script })}`;

let pendingAddress;
const editor = new Editor(byId("editor"), () => {
  clearTimeout(pendingAddress);
  pendingAddress = setTimeout(updateAddress, 400);
});
const results = new Results(byId("results"), (line) => editor.goToLine(line));

function updateAddress() {
  history.replaceState(null, "", addressOf(editor.text));
}

function open(script) {
  runner.stop();
  editor.text = script;
  results.clear();
  runner.lastTime = null;
}

function openAddress() {
  byId("examples").value = "";
  open(new URLSearchParams(location.hash.slice(1)).get("script") ?? examples.jerk);
}

function showStatus() {
  byId("status").textContent = runner.status;
  byId("stop").disabled = !runner.isRunning;
}

function run() {
  updateAddress();
  runner.start(editor.text);
  byId("results").scrollIntoView({ block: "nearest" });
}

// The places of faults hold only for the text that was run.
const runner = new Runner(results, showStatus, (script, faults) => script === editor.text && editor.mark(faults));

for (const name of Object.keys(examples)) byId("examples").add(new Option(name.replaceAll("_", " "), name));
byId("examples").addEventListener("change", ({ target }) => {
  updateAddress();
  history.pushState(null, "", addressOf(examples[target.value]));
  open(examples[target.value]);
});
byId("run").addEventListener("click", run);
byId("stop").addEventListener("click", () => runner.stop());
byId("share").addEventListener("click", ({ target }) => {
  updateAddress();
  copy(location.href, target);
});
addEventListener("keydown", (event) => event.key === "Enter" && (event.ctrlKey || event.metaKey) && run());
addEventListener("hashchange", openAddress);
setInterval(showStatus, 250);
openAddress();
showStatus();
