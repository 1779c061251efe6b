// Starts Python in the worker, from the site's own files.

/**
 * @typedef {object} PythonFiles Their addresses are relative to the page.
 * @property {string} loader
 * @property {string} runtime
 * @property {object} info What Pyodide's lock file says of Pyodide itself.
 * @property {Record<string, string>} bundles Compressed files, by name.
 * @property {number} bytes Of all the bundles.
 */

/**
 * Begin every download.
 * @param {PythonFiles} files
 * @param {string} base
 * @param {(share: number) => void} report
 * @returns {Record<string, Promise<Response>>} Their decompressed contents.
 */
function downloadBundles(files, base, report) {
  let arrived = 0;
  /** @param {string} address */
  async function download(address) {
    const response = await fetch(new URL(address, base));
    if (!response.ok || !response.body) throw new Error(`${address} is missing from the server`);
    const counter = new TransformStream({
      transform(piece, onward) {
        report((arrived += piece.length) / files.bytes);
        onward.enqueue(piece);
      },
    });
    const contents = response.body.pipeThrough(counter).pipeThrough(new DecompressionStream("gzip"));
    // Read it all now, or the download would pause until somebody asks for it.
    return new Response(await new Response(contents).arrayBuffer(), { headers: { "Content-Type": "application/wasm" } });
  }
  return Object.fromEntries(Object.entries(files.bundles).map(([name, address]) => [name, download(address)]));
}

/**
 * Put a bundle's files where Python finds them. bundles.py describes the format.
 * @param {any} pyodide
 * @param {ArrayBuffer} bundle
 * @param {string} folder
 */
function unpackBundle({ FS }, bundle, folder) {
  const bytes = new Uint8Array(bundle);
  let at = bytes.indexOf("\n".charCodeAt(0)) + 1;
  for (const [path, size] of JSON.parse(new TextDecoder().decode(bytes.subarray(0, at)))) {
    FS.mkdirTree(`${folder}/${path}`.replace(/\/[^/]*$/, ""));
    FS.writeFile(`${folder}/${path}`, bytes.subarray(at, (at += size)), { canOwn: true });
  }
}

/**
 * @param {PythonFiles} files
 * @param {string} base The page's address.
 * @param {(text: string, share: number) => void} report
 * @returns {Promise<{ pyodide: any, given: string, starts: string }>} Python, with our code in its reach, and two texts for that.
 */
async function startPython(files, base, report) {
  // The bar gives this much to the download. The rest is for starting, which cannot say how far it is.
  const DOWNLOADED = 0.6;
  const STARTED = 0.75;
  let percent = -1;
  const bundles = downloadBundles(files, base, (share) => {
    if (percent !== (percent = Math.floor(100 * share))) report("Downloading Python…", DOWNLOADED * share);
  });
  const scripts = [files.loader, files.runtime].map((address) => import(new URL(address, base).href));
  // Pyodide would wait for ever for a file that fails, so it starts only when all are here.
  const [{ loadPyodide }, runtime] = await Promise.all([...scripts, ...Object.values(bundles)]);
  report("Starting Python…", DOWNLOADED);

  // It asks for these two by name. With no other answer to be had, no request of its own can leave the site either.
  /** @type {Record<string, Promise<Response>>} */
  const answers = { "pyodide.asm.wasm": bundles.interpreter, "python_stdlib.zip": bundles.standard };
  self.fetch = (address) => answers[String(address).replace(/.*\//, "")] ?? Promise.reject(new Error(`${address} is not in this site`));
  const indexURL = new URL(".", base).href;
  const pyodide = await loadPyodide({ indexURL, createPyodideModule: runtime.default, lockFileContents: { info: files.info, packages: {} } });

  report("Starting the solver…", STARTED);
  const folder = pyodide.runPython("import site; site.getsitepackages()[0]");
  for (const name of ["libraries", "explorer"]) unpackBundle(pyodide, await (await bundles[name]).arrayBuffer(), folder);
  return { pyodide, given: await (await bundles.given).text(), starts: await (await bundles.starts).text() };
}
