// The steps of the build that need Node.js. They write to the folder `out`.

import { mkdirSync, readFileSync } from "node:fs";
import { build } from "esbuild";
import { loadPyodide } from "pyodide";

mkdirSync("out");

await build({
  entryPoints: ["page.js", "worker.js", "page.css"],
  outdir: "out",
  bundle: true,
  minify: true,
  format: "esm",
  loader: { ".woff2": "file", ".py": "text" },
  // Pyodide has branches for Node.js, and KaTeX has fonts for browsers too old to run the rest.
  external: ["node:*", "ws", "*.woff", "*.ttf"],
  logLevel: "error",
});

// Bytecode must come from the Python that will run it.
const pyodide = await loadPyodide();
pyodide.mountNodeFS("/build", process.cwd());
pyodide.runPython(readFileSync("pack.py", "utf8"));
