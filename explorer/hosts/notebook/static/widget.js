// The widget's own script, which is saved with the notebook and so only loads the rest. Each view is a frame, so that
// its keys, styles, element ids and copy of plotly.js touch neither the notebook nor another view.

// As much of the window as a notebook's toolbars leave, but enough for a graph, and no more than the page would have.
const HEIGHT = "clamp(720px, 100vh - 125px, 900px)";
const THEME_POLL_MS = 400;
const ASSETS = Symbol.for("frustrated-cycles assets");

/** @type {Record<symbol, string[] | undefined>} The styles and the scripts, which the notebook's page fetches once. */
const shared = /** @type {any} */ (window);

class View {
  /**
   * @param {any} model
   * @param {HTMLElement} element
   */
  constructor(model, element) {
    this.model = model;
    this.element = element;
    /** @type {NotebookFrame | null} */
    this.page = null;
    this.frame = Object.assign(document.createElement("iframe"), { title: "Exploration", allow: "fullscreen; clipboard-write" });
    this.frame.srcdoc = '<!doctype html><html lang="en"><meta charset="utf-8"><body>';
    // A notebook that moves the cell loads the frame again.
    this.frame.addEventListener("load", () => this.connect());
    this.hiding = document.createElement("style");
    this.setLive(false);
    element.append(this.frame, this.hiding);
  }

  /** @param {boolean} isLive Until the kernel has answered, the still picture stands in. */
  setLive(isLive) {
    this.frame.style.cssText = `display: block; width: 100%; border: 0; height: ${isLive ? HEIGHT : 0}; visibility: ${isLive ? "visible" : "hidden"}`;
    this.hiding.textContent = isLive ? `.${this.model.get("still_class")} { display: none !important; }` : "";
  }

  connect() {
    this.page = null;
    const assets = shared[ASSETS];
    const inside = /** @type {(Window & { NotebookFrame?: typeof NotebookFrame }) | null} */ (this.frame.contentWindow);
    if (!assets) return this.model.send({ kind: "assets" });
    if (!inside) return;
    for (const [at, textContent] of assets.entries()) {
      inside.document.head.append(Object.assign(inside.document.createElement(at ? "script" : "style"), { textContent }));
    }
    if (!inside.NotebookFrame) return;
    this.page = new inside.NotebookFrame((message) => this.model.send(message));
    this.followTheme();
  }

  /**
   * @param {any} message
   * @param {DataView<ArrayBuffer>[]} files
   */
  receive(message, files) {
    if (message.kind === "assets") {
      shared[ASSETS] ??= files.map((file) => new TextDecoder().decode(file));
      if (!this.page && this.frame.contentDocument?.URL === "about:srcdoc") this.connect();
    } else if (this.page && this.frame.isConnected) {
      if (message.revision) this.setLive(true);
      this.page.receive(message, files[0]);
    }
  }

  /** Every kind of notebook has its own way to name its theme, but all write light text on a dark one. */
  followTheme() {
    const [red] = getComputedStyle(this.element).color.match(/\d+/) ?? [];
    if (red) this.page?.setDark(Number(red) > 127);
  }
}

export default {
  /** @param {{ model: any, el: HTMLElement }} widget */
  render({ model, el }) {
    const view = new View(model, el);
    model.on("msg:custom", view.receive.bind(view));
    // The kernel has gone. If it comes back, its next picture revives the view.
    model.on("comm_live_update", () => view.setLive(false));
    const polling = setInterval(() => view.followTheme(), THEME_POLL_MS);
    return () => {
      clearInterval(polling);
      view.setLive(false);
      view.frame.remove();
    };
  },
};
