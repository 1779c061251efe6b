// Fetches the files of the Export menu, so that a link can show that its file is being made, or has failed.

/**
 * @param {(change: number) => void} onChange Called with 1 when a file is asked for, and with -1 when that has ended.
 * @param {() => string | null} tabToken It names this tab's work on the server.
 */
function handleDownloads(onChange, tabToken) {
  const STOPPED = 204;
  // The browser needs the file's address until it has begun to save, and gives no sign of that.
  const KEEP_FILE_MS = 60_000;

  /** @param {HTMLAnchorElement} link */
  async function save(link) {
    const response = await fetch(link.href);
    if (!response.ok) throw new Error(response.statusText);
    if (response.status === STOPPED) return;
    const file = document.createElement("a");
    file.href = URL.createObjectURL(await response.blob());
    file.download = decodeURIComponent(response.url.slice(response.url.lastIndexOf("/") + 1));
    file.click();
    setTimeout(() => URL.revokeObjectURL(file.href), KEEP_FILE_MS);
  }

  document.addEventListener("click", async (event) => {
    const link = event.target instanceof Element ? event.target.closest('a[href^="download/"], a[data-export]') : null;
    if (!(link instanceof HTMLAnchorElement)) return;
    event.preventDefault();
    if (link.dataset.export) link.href = `download/${tabToken()}/${link.dataset.export}/${encodeURIComponent(link.dataset.fileName ?? "")}`;
    if (link.hasAttribute("disabled") || link.dataset.download === "preparing") return;
    link.dataset.download = "preparing";
    onChange(1);
    try {
      await save(link);
      delete link.dataset.download;
    } catch {
      link.dataset.download = "failed";
    }
    onChange(-1);
  });
}
