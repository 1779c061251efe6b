// node compile.mjs FOLDER OPTIMISE: with the Pyodide in FOLDER, turns its sources.zip into compiled.zip.

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { pathToFileURL } from "node:url";

const COMPILE = `
import py_compile, zipfile
from pathlib import Path

with zipfile.ZipFile("sources.zip") as sources, zipfile.ZipFile("compiled.zip", "w") as compiled:
    for name in sources.namelist():
        if name.endswith(".py"):
            Path("one.py").write_bytes(sources.read(name))
            # By a hash and not a time, so that the same sources always give the same site.
            timeless = py_compile.PycInvalidationMode.UNCHECKED_HASH
            py_compile.compile("one.py", "one.pyc", name, doraise=True, optimize=optimise, invalidation_mode=timeless)
            compiled.write("one.pyc", name + "c")
        else:
            compiled.writestr(name, sources.read(name))
`;

const [folder, optimise] = process.argv.slice(2);
try {
  const { loadPyodide } = await import(pathToFileURL(join(folder, "pyodide.mjs")).href);
  const pyodide = await loadPyodide({ indexURL: folder, env: { PYTHONHASHSEED: "0" } });
  pyodide.FS.writeFile("sources.zip", readFileSync(join(folder, "sources.zip")));
  pyodide.runPython(COMPILE, { globals: pyodide.toPy({ optimise: Number(optimise) }) });
  writeFileSync(join(folder, "compiled.zip"), pyodide.FS.readFile("compiled.zip"));
} catch (error) {
  process.stderr.write(`${error}\n`); // Node would print a whole minified line of Pyodide
  process.exitCode = 1;
}
