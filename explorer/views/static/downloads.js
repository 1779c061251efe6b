// Collects the files of the Export menu, piece by piece, from Streamlit's replies. A link shows that its file is being
// made, or has failed.

/**
 * @typedef {object} Download
 * @property {string} export Its name in the menu.
 * @property {HTMLElement} link
 * @property {Uint8Array<ArrayBuffer>[]} pieces
 * @property {number} received In bytes.
 */

/** @typedef {{ id: string } & ({ ending: string } | { name: string, size: number, start: number, piece: string })} FileNews */

class Downloads {
  /** Streamlit's links can carry nothing but an address. */
  static MENU_LINK = "#export-";

  /** @param {() => void} onRequest */
  constructor(onRequest) {
    /** @type {Map<string, Download>} */
    this.files = new Map();
    document.addEventListener("click", (event) => {
      const link = event.target instanceof Element && event.target.closest(`a[href^="${Downloads.MENU_LINK}"], a[data-export]`);
      if (!(link instanceof HTMLAnchorElement)) return;
      event.preventDefault();
      const name = link.dataset.export ?? link.hash.slice(Downloads.MENU_LINK.length);
      if (link.hasAttribute("disabled") || link.dataset.download === "preparing") return;
      link.dataset.download = "preparing";
      this.files.set(String(Math.random()), { export: name, link, pieces: [], received: 0 });
      onRequest();
    });
  }

  /** For the mail. */
  get wanted() {
    return [...this.files].map(([id, file]) => ({ id, export: file.export, received: file.received }));
  }

  /**
   * @param {FileNews | null} news
   * @returns {boolean} Whether it was new, so that the server should hear of it at once.
   */
  receive(news) {
    const file = news && this.files.get(news.id);
    if (!file) return false;
    if ("ending" in news) {
      this.end(news.id, news.ending === "failed");
      return true;
    }
    if (news.start !== file.received) return false;
    const piece = Uint8Array.from(atob(news.piece), (character) => character.charCodeAt(0));
    file.pieces.push(piece);
    file.received += piece.length;
    if (file.received === news.size) {
      saveFile(news.name, new Blob(file.pieces, { type: "application/octet-stream" }));
      this.end(news.id, false);
    }
    return true;
  }

  /** The server has lost the work that they were of. */
  failAll() {
    for (const id of this.files.keys()) this.end(id, true);
  }

  /**
   * @param {string} id
   * @param {boolean} hasFailed
   */
  end(id, hasFailed) {
    const link = this.files.get(id)?.link;
    if (hasFailed) link?.setAttribute("data-download", "failed");
    else link?.removeAttribute("data-download");
    this.files.delete(id);
  }
}
