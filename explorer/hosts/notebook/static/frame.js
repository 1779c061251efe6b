// Joins the stage and the header, inside one view's frame, to the kernel. docs/notebooks.md lists the messages.

class NotebookFrame {
  /** @type {Record<string, string>} Python fills it in. */
  static darkColours = {};
  /** A notebook's own address opens no link. This is where the command frustrated-cycles serves. */
  static LINK_BASE = "http://localhost:8501/";

  /** @param {(message: object) => void} post */
  constructor(post) {
    this.post = post;
    this.view = String(Math.random());
    this.sent = 0;
    this.revision = 0;
    /** @type {Map<number, (value?: unknown) => void>} What to call when an export has ended, by its message's number. */
    this.exports = new Map();
    /** @type {any} Its script has no types. */
    this.stage = new Stage((/** @type {string} */ action, /** @type {object} */ fields, /** @type {number | null} */ rung) =>
      this.send({ kind: "act", action, fields, rung }),
    );
    this.header = new PlainHeader({
      act: (action, fields) => this.stage.act(action, fields),
      upload: () => undefined, // Python leaves the button out
      save: (name) => new Promise((ended) => this.exports.set(this.send({ kind: "export", name }), ended)),
    });
    this.header.serveExportsIn(this.stage.root);
    this.stage.root.dataset.linkBase = NotebookFrame.LINK_BASE;
    document.body.append(this.header.root, this.stage.root);
    this.presentOnTheWholeScreen();
    NotebookFrame.leaveToTheNotebook();
    Object.assign(window, { frustratedCycles: this });
    this.send({ kind: "start" });
  }

  /** Scrolling past the stage, and saving. */
  static leaveToTheNotebook() {
    window.addEventListener("wheel", (event) => document.hasFocus() || event.stopPropagation(), { capture: true });
    window.addEventListener("keydown", (event) => {
      if (!(event.ctrlKey || event.metaKey) || event.key !== "s") return;
      event.preventDefault();
      window.frameElement?.dispatchEvent(new KeyboardEvent("keydown", event));
    });
  }

  presentOnTheWholeScreen() {
    const { presenting, root } = this.stage;
    const follow = () => {
      // Where the notebook does not allow it, the presentation stays in its cell.
      if (presenting.isOn && document.fullscreenEnabled) document.documentElement.requestFullscreen().catch(() => undefined);
      else if (document.fullscreenElement) document.exitFullscreen();
    };
    new MutationObserver(follow).observe(root, { attributeFilter: ["id"] });
    document.addEventListener("fullscreenchange", () => document.fullscreenElement || presenting.set(false));
  }

  /**
   * @param {object} request
   * @returns {number} The message's.
   */
  send(request) {
    this.post({ ...request, view: this.view, number: ++this.sent });
    this.stage.root.setAttribute("aria-busy", "true");
    return this.sent;
  }

  /**
   * @param {any} message All views get the same.
   * @param {DataView<ArrayBuffer> | undefined} file
   */
  receive(message, file) {
    if (message.kind === "news") return this.showNews(message, file);
    if (message.view !== this.view) return;
    if (file) saveFile(message.name, new Blob([file], { type: "application/octet-stream" }));
    this.exports.get(message.number)?.();
    this.exports.delete(message.number);
  }

  /**
   * @param {any} news
   * @param {DataView | undefined} picture
   */
  showNews(news, picture) {
    const { stage } = this;
    const busy = news.busy || (news.acknowledged[this.view] ?? 0) < this.sent;
    const isNew = picture && news.revision !== this.revision;
    if (isNew) this.revision = news.revision;
    stage.showProgress(news.progress);
    stage.root.dataset.drawingAhead = news.running;
    stage.root.dataset.byPython = news.byPython;
    stage.refusals = news.refusals;
    this.header.show(news.header ?? undefined, busy);
    stage.show(isNew ? JSON.parse(new TextDecoder().decode(picture)) : null, busy);
  }

  /** @param {boolean} isDark */
  setDark(isDark) {
    document.documentElement.classList.toggle("dark", isDark);
    this.header.setDark(isDark);
    this.stage.setColours(isDark ? NotebookFrame.darkColours : null);
  }
}

Object.assign(window, { NotebookFrame });
