// The header above the stage, and the dialog over it, in plain HTML that Python makes. It only reports what the user does.

/**
 * @typedef {object} HeaderOwner What carries the header's requests to the workbench.
 * @property {(action: string, fields: Record<string, string>) => void} act
 * @property {(files: File[]) => void} upload
 * @property {(name: string) => Promise<unknown>} save Makes an export. The promise is settled when that has ended.
 */

class PlainHeader {
  static SKELETON = `
    <h1>Frustrated cycles</h1>
    <div data-place="model" hidden></div><div data-place="upload" hidden></div><div data-place="method" hidden></div>
    <span class="spacer"></span>
    <div class="menu"><button type="button" aria-haspopup="dialog" aria-expanded="false">Settings</button>
      <div role="dialog" aria-label="Settings" data-place="settings"></div></div>
    <div class="menu"><button type="button" aria-haspopup="dialog" aria-expanded="false">Export</button>
      <div role="dialog" aria-label="Export" data-place="exports"></div></div>
    <dialog role="dialog" aria-label="Report">
      <form method="dialog"><h2>Report</h2><button>Close</button></form>
      <iframe title="Methods compared" sandbox="allow-scripts allow-downloads"></iframe>
    </dialog>`;

  /** @param {HeaderOwner} owner */
  constructor(owner) {
    this.owner = owner;
    this.root = Object.assign(document.createElement("header"), { className: "plain-header", innerHTML: PlainHeader.SKELETON });
    this.dialog = /** @type {HTMLDialogElement} */ (this.root.querySelector("dialog"));
    /** @type {Record<string, string>} */
    this.parts = {};
    /** @type {Set<HTMLFormElement>} Those that show a choice which the workbench has not yet answered. */
    this.unanswered = new Set();
    this.isByPointer = false;
    this.listen();
  }

  listen() {
    const { root } = this;
    root.addEventListener("change", ({ target }) => {
      if (target instanceof HTMLInputElement && target.type === "file") return this.takeFiles(target);
      const { form } = /** @type {HTMLInputElement} */ (target);
      if (form?.hasAttribute("data-live") && form.reportValidity()) this.send(form);
      // So that the arrow keys step the run, and do not choose the next model.
      if (target instanceof HTMLSelectElement && this.isByPointer) target.blur();
    });
    root.addEventListener("submit", (event) => {
      const form = /** @type {HTMLFormElement} */ (event.target);
      if (!form.dataset.action) return;
      event.preventDefault();
      if (form.hasAttribute("data-live")) return; // its change has been sent
      this.send(form);
      this.openMenu(null);
    });
    root.addEventListener("click", ({ target }) => {
      const pressed = /** @type {Element} */ (target).closest("button");
      if (pressed?.ariaExpanded) this.openMenu(pressed.ariaExpanded === "true" ? null : pressed);
    });
    this.serveExportsIn(root);
    this.dialog.addEventListener("close", () => this.owner.act("close-dialog", {}));

    document.addEventListener("pointerdown", ({ target }) => {
      this.isByPointer = true;
      if (!this.opener?.parentElement?.contains(/** @type {Node} */ (target))) this.openMenu(null);
    }, { capture: true });
    document.addEventListener("keydown", (event) => {
      this.isByPointer = false;
      if (event.key !== "Escape" || !this.opener) return;
      event.stopPropagation(); // or it would also be Stop
      this.opener.focus();
      this.openMenu(null);
    }, { capture: true });
  }

  /** @returns {HTMLElement | null} The button of the menu that is open. */
  get opener() {
    return this.root.querySelector("[aria-expanded=true]");
  }

  /** @param {HTMLElement | null} opener */
  openMenu(opener) {
    for (const each of this.root.querySelectorAll("[aria-expanded]")) each.ariaExpanded = String(each === opener);
  }

  /** @param {HTMLFormElement} form */
  send(form) {
    this.unanswered.add(form);
    const fields = Object.fromEntries([...new FormData(form)].map(([name, value]) => [name, String(value)]));
    this.owner.act(form.dataset.action ?? "", fields);
  }

  /** @param {HTMLInputElement} input */
  takeFiles(input) {
    const files = [...(input.files ?? [])];
    input.value = ""; // so that the same file can be chosen again
    if (files.length) this.owner.upload(files);
  }

  /** @param {HTMLElement} area The stage, too, can offer a file of the Export menu. */
  serveExportsIn(area) {
    area.addEventListener("click", async (event) => {
      const offer = /** @type {Element} */ (event.target).closest("[data-export]");
      if (!offer) return;
      event.preventDefault();
      if (offer.ariaBusy === "true") return;
      offer.ariaBusy = "true";
      await this.owner.save(offer.getAttribute("data-export") ?? "");
      offer.ariaBusy = null;
    });
  }

  /**
   * @param {Record<string, string> | undefined} parts HTML for each place, if that has changed.
   * @param {boolean} busy Some action is not in it yet.
   */
  show(parts, busy) {
    this.parts = parts ?? this.parts;
    if (busy && this.unanswered.size) return;
    // A choice that was refused changes no HTML, and must not stay on show.
    for (const form of this.unanswered) if (form.hasAttribute("data-live")) form.reset();
    this.unanswered.clear();
    for (const place of /** @type {NodeListOf<HTMLElement>} */ (this.root.querySelectorAll("[data-place]"))) {
      fillSlot(place, this.parts[place.dataset.place ?? ""] ?? "");
    }
  }

  /** @param {string} page A whole HTML page, which gets no access to this one. */
  showReport(page) {
    /** @type {HTMLIFrameElement} */ (this.dialog.querySelector("iframe")).srcdoc = page;
    if (!this.dialog.open) this.dialog.showModal();
  }

  /** @param {boolean} isDark */
  setDark(isDark) {
    this.root.classList.toggle("dark", isDark);
  }

  /**
   * Have the browser save a file.
   * @param {string} name
   * @param {BlobPart} contents
   */
  static download(name, contents) {
    // The browser needs the file's address until it has begun to save, and gives no sign of that.
    const KEEP_FILE_MS = 60_000;
    const href = URL.createObjectURL(new Blob([contents], { type: "application/octet-stream" }));
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), KEEP_FILE_MS);
  }
}
