// The thread that computes. It takes a script, and posts the messages of `zhdsl.shell.browser` and then `done`.

import { loadPyodide } from "pyodide";
import createPyodideModule from "pyodide/pyodide.asm.mjs";
import startSource from "./start.py";

const here = new URL(".", import.meta.url).href;

// Browsers insist on this type for WebAssembly, and not every web host sends it.
const instantiate = WebAssembly.instantiateStreaming;
WebAssembly.instantiateStreaming = async (response, imports) =>
  instantiate(new Response((await response).body, { headers: { "Content-Type": "application/wasm" } }), imports);

async function download(name) {
  const response = await fetch(here + name);
  if (!response.ok) throw new Error(`${name} could not be fetched`);
  return new Uint8Array(await response.arrayBuffer());
}

// An import in Python cannot wait for a promise.
function downloadNow(name) {
  const request = new XMLHttpRequest();
  request.open("GET", here + name, false);
  request.responseType = "arraybuffer";
  try {
    request.send();
  } catch {
    return undefined;
  }
  return request.status === 200 ? new Uint8Array(request.response) : undefined;
}

async function start() {
  const [pyodide, imported, unpacked] = await Promise.all([
    loadPyodide({ indexURL: here, createPyodideModule }),
    download("imported.zip"),
    download("unpacked.zip"),
  ]);
  pyodide.unpackArchive(unpacked, "zip", { extractDir: "/packages" });
  pyodide.FS.writeFile("/packages/imported.zip", imported);
  pyodide.registerJsModule("worker", { fetch_now: downloadNow });
  return pyodide.runPython(startSource);
}

const started = start();
started.then(
  () => postMessage({ ready: true }),
  (fault) => postMessage({ broken: String(fault) }),
);

onmessage = async ({ data: script }) => {
  const run = await started;
  try {
    run(script, (message) => postMessage(JSON.parse(message)));
    postMessage({ done: true });
  } catch (fault) {
    postMessage({ crashed: String(fault) });
  }
};
