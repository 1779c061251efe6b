// The menu "Save figure" in a figure's corner.

/** @typedef {(family: string) => Mark[] | Promise<Mark[]>} MarkSource Reads a figure, set in this font or else in the page's. */

class SaveMenu {
  /** Blank pixels round a figure. */
  static MARGIN = 6;
  /** An SVG only names its font, so it is set in one that every computer has, or has a twin of with the same widths. */
  static FORMATS = [
    { name: "SVG", use: "for slides, and to edit", write: writeSvg, family: 'Arial, Helvetica, "Liberation Sans", sans-serif' },
    { name: "PDF", use: "for papers, with its fonts", write: writePdf, family: "" },
    { name: "PNG", use: "for anywhere else", write: writePng, family: "" },
  ];

  /**
   * @param {string} name What the figure is, in the labels.
   * @param {MarkSource} read
   * @param {() => string} title The file is named after it.
   */
  constructor(name, read, title = () => name) {
    this.read = read;
    this.title = title;
    const made = (/** @type {string} */ tag, /** @type {object} */ properties) => Object.assign(document.createElement(tag), properties);
    this.opener = made("button", { type: "button", textContent: "Save figure", ariaLabel: `Save figure: ${name}`, onclick: () => this.setOpen(Boolean(this.list.hidden)) });
    this.list = made("div", { className: "formats" });
    for (const format of SaveMenu.FORMATS) {
      const labels = { textContent: format.name, ariaLabel: `${format.name} of the ${name}`, title: `${format.name}, ${format.use}` };
      this.list.append(made("button", { type: "button", ...labels, onclick: () => this.save(format) }));
    }
    this.message = this.list.appendChild(made("p", { role: "alert" }));
    this.element = made("div", { className: "save" });
    this.element.append(this.opener, this.list);
    this.setOpen(false);

    this.element.addEventListener("keydown", (event) => {
      if (event.key !== "Escape" || this.list.hidden) return;
      event.stopPropagation();
      this.setOpen(false);
      this.opener.focus();
    });
    for (const kind of ["pointerdown", "focusin"]) {
      document.addEventListener(kind, (event) => event.composedPath().includes(this.element) || this.list.hidden || this.setOpen(false), true);
    }
  }

  /** @param {boolean} isOpen */
  setOpen(isOpen) {
    this.list.hidden = !isOpen;
    this.opener.ariaExpanded = String(isOpen);
    this.message.textContent = "";
  }

  /** @param {typeof SaveMenu.FORMATS[number]} format */
  async save({ name, write, family }) {
    if (this.element.ariaBusy) return;
    this.element.ariaBusy = "true";
    this.message.textContent = "Preparing…";
    try {
      await new Promise((painted) => requestAnimationFrame(() => setTimeout(painted)));
      const [title, marks] = [this.title(), await this.read(family)];
      const { left, top, right, bottom } = Marks.inkOf(marks);
      const [before, after] = [(/** @type {number} */ edge) => Math.floor(edge) - SaveMenu.MARGIN, (/** @type {number} */ edge) => Math.ceil(edge) + SaveMenu.MARGIN];
      const file = await write({ title, marks, extent: { left: before(left), top: before(top), right: after(right), bottom: after(bottom) } });
      saveFile(`${title.match(/[\p{L}\p{N}]+/gu)?.join("-")}.${name}`.toLowerCase(), file);
      this.finish();
    } catch (error) {
      this.setOpen(true);
      this.message.textContent = `No ${name} was saved: ${error instanceof Error ? error.message : error}.`;
    }
    this.element.ariaBusy = null;
  }

  /** After a click the focus is let go, so that Space means Play again. */
  finish() {
    if (this.list.querySelector(":focus-visible")) this.opener.focus();
    this.setOpen(false);
  }

  /**
   * Gives a menu to whichever slide is put into this place.
   * @param {HTMLElement} slot
   */
  static offerForSlides(slot) {
    const board = () => /** @type {HTMLElement} */ (slot.querySelector(".board"));
    const menu = new SaveMenu("slide", (family) => slideMarks(board(), family), () => board().querySelector("h2")?.textContent ?? "slide");
    const tools = Object.assign(document.createElement("div"), { className: "tools" });
    tools.append(menu.element);
    new MutationObserver(() => board()?.append(tools)).observe(slot, { childList: true });
  }
}
