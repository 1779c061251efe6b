// Handing a file to the browser.

/**
 * @param {string} name
 * @param {Blob} contents
 */
function saveFile(name, contents) {
  // The browser needs the file's address until it has begun to save, and gives no sign of that.
  const KEEP_FILE_MS = 60_000;
  const href = URL.createObjectURL(contents);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_FILE_MS);
}
