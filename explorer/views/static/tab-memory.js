// What a browser tab remembers over a reload: the token of its work on the server, and what only the server holds.

class TabMemory {
  static WORK = "frustrated-cycles work";
  static IN_USE = "frustrated-cycles in use";

  constructor() {
    const [arrival] = /** @type {PerformanceNavigationTiming[]} */ (performance.getEntriesByType("navigation"));
    const isReload = arrival?.type === "reload" || ("wasDiscarded" in document && Boolean(document.wasDiscarded));
    /** Whether the user has come back to their work. Back to the link of a sample follows that link again. */
    this.returns = isReload || (arrival?.type === "back_forward" && !new URLSearchParams(location.search).has("sample"));
    // A duplicated tab gets a copy of the storage, while the first still shows the work.
    const isDuplicate = !isReload && this.read(TabMemory.IN_USE);
    /** @type {{ token: string | null, held: string[] }} */
    this.work = (!isDuplicate && this.read(TabMemory.WORK)) || { token: null, held: [] };

    window.addEventListener("pageshow", () => this.write(TabMemory.IN_USE, true));
    window.addEventListener("pagehide", () => this.write(TabMemory.IN_USE, false));
    this.write(TabMemory.IN_USE, true);
  }

  /**
   * @param {string} token
   * @param {string[]} held The labels of the models that no link would bring back.
   */
  keep(token, held) {
    this.work = { token, held };
    this.write(TabMemory.WORK, this.work);
  }

  /** @param {string} key */
  read(key) {
    try {
      return JSON.parse(sessionStorage.getItem(key) ?? "null");
    } catch {
      return null; // the user has turned storage off, so a reload starts from the link
    }
  }

  /**
   * @param {string} key
   * @param {unknown} value
   */
  write(key, value) {
    try {
      sessionStorage.setItem(key, JSON.stringify(value));
    } catch {
      // as in `read`
    }
  }
}
