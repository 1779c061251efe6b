// Joins the stage and the header to the worker that runs Python. docs/site.md lists the messages.

/**
 * @typedef {object} SiteSettings What the command `site` wrote into the page.
 * @property {Record<string, string>} dark
 * @property {string} wheel
 * @property {Record<string, string>} recordings The address of a first picture, by the query that leads to it.
 * @property {string[]} leavingVerbs Those of the actions that end the work on the model that is being left.
 * @property {number} mostBytes Of an upload.
 * @property {string} plotly
 * @property {string} worker
 * @property {PythonFiles} python
 */

/** @typedef {{ stage: string, header: Record<string, string> | null }} SitePicture */

class SitePage {
  /** @param {SiteSettings} settings */
  constructor(settings) {
    this.settings = settings;
    this.bells = { stop: new Bell(), leave: new Bell() };
    this.sent = 0;
    this.kept = Shelf.read("work");
    /** It counts the pictures that Python has drawn. */
    this.revision = 0;
    /** @type {SitePicture | null} The latest of them. */
    this.picture = null;
    /** @type {Worker | null} */
    this.worker = null;
    /** @type {object[]} Messages from before there was a worker. */
    this.waiting = [];
    /** @type {Map<number, (value?: unknown) => void>} What to call when an export has ended, by its message's number. */
    this.exports = new Map();

    /** @type {any} Its script has no types. */
    this.stage = new Stage(this.act.bind(this));
    this.header = new PlainHeader({
      act: (action, fields) => this.stage.act(action, fields),
      upload: (files) => this.upload(files),
      save: (name) => new Promise((ended) => this.exports.set(this.send({ kind: "export", name }), ended)),
    });
    this.header.serveExportsIn(this.stage.root);
    this.header.root.inert = true;
    this.starting = /** @type {HTMLElement} */ (document.querySelector(".starting"));
    document.body.append(this.header.root, this.stage.root);
    darkWhenPreferred(settings.dark, (/** @type {object | null} */ colours) => {
      this.stage.setColours(colours);
      this.header.setDark(Boolean(colours));
    });
    this.addressBar = new AddressBar((parameters) => {
      this.stage.setPlaying(false);
      this.stage.act("return", parameters);
    });
    // A reload keeps the work, but closing the tab does not, and a page cannot tell the two apart.
    window.addEventListener("beforeunload", (event) => this.revision && this.stage.view.unsaved && event.preventDefault());
    // The browser may bring this page back alive, after a later one in this tab has added to the work.
    window.addEventListener("pageshow", ({ persisted }) => persisted && Shelf.read("work") !== this.kept && location.reload());
    window.addEventListener("pagehide", () => this.picture && Shelf.write("picture", JSON.stringify(this.picture)));
  }

  async start() {
    if (location.protocol === "file:") return this.fail("This page needs a web server. Run python3 -m http.server in its folder, and open the address that it prints.");
    const query = location.search.slice(1);
    const { kept } = this;
    const returns = new TabMemory().returns && kept !== null;
    this.send({ kind: "start", query, kept, returns });
    this.showStarting("Loading…", null);
    try {
      // The picture goes first, so that on a slow line it does not share the wait with Python.
      const [picture] = await Promise.all([this.firstPicture(query, returns), this.loadPlotly()]);
      if (picture) this.showPicture(picture, false);
      requestAnimationFrame(() => setTimeout(() => picture && performance.mark("first picture")));
      this.startWorker();
    } catch (error) {
      this.fail(`The explorer could not be loaded (${error}). Reload the page to try again.`);
    }
  }

  loadPlotly() {
    return new Promise((onload, failed) => {
      const onerror = () => failed("plotly.js did not arrive");
      document.head.append(Object.assign(document.createElement("script"), { src: this.settings.plotly, onload, onerror }));
    });
  }

  /**
   * @param {string} query
   * @param {boolean} returns
   * @returns {Promise<SitePicture | null>} What Python will draw, if that is known.
   */
  async firstPicture(query, returns) {
    if (returns) return JSON.parse(Shelf.read("picture") ?? "null");
    if (!Object.hasOwn(this.settings.recordings, query)) return null;
    const response = await fetch(this.settings.recordings[query]);
    return response.ok ? response.json() : null;
  }

  startWorker() {
    const { worker: address, python, wheel } = this.settings;
    const worker = (this.worker = new Worker(address, { type: "module" }));
    worker.onmessage = ({ data }) => this.receive(JSON.parse(data.text), data.file);
    worker.onerror = ({ message }) => this.receive({ failure: message ?? "its script did not arrive" }, undefined);
    worker.postMessage({ python, base: location.href, install: `pip install ${new URL(wheel, location.href)}` });
    for (const message of this.waiting.splice(0)) worker.postMessage(message);
  }

  /**
   * @param {object} request
   * @param {ArrayBuffer[]} contents
   * @returns {number} The message's.
   */
  send(request, contents = []) {
    const bells = { stop: this.bells.stop.address, leave: this.bells.leave.address };
    const message = { text: JSON.stringify({ ...request, number: ++this.sent }), contents, bells };
    if (this.worker) this.worker.postMessage(message);
    else this.waiting.push(message);
    this.stage.root.setAttribute("aria-busy", "true");
    return this.sent;
  }

  /**
   * @param {string} action
   * @param {Record<string, string>} fields
   * @param {number | null} rung
   */
  act(action, fields, rung) {
    const words = action.split(" ");
    if (words.includes("stop")) this.bells.stop.ring();
    if (this.settings.leavingVerbs.includes(words[0])) this.bells.leave.ring();
    this.send({ kind: "act", action, fields, rung });
    if (!this.revision) this.starting.dataset.awaited = "";
  }

  /** @param {File[]} chosen */
  async upload(chosen) {
    this.stage.setPlaying(false);
    const files = chosen.map(({ name, size }) => ({ name, size }));
    const isReadable = chosen.every((file) => file.size <= this.settings.mostBytes);
    try {
      this.send({ kind: "upload", files }, isReadable ? await Promise.all(chosen.map((file) => file.arrayBuffer())) : []);
    } catch {
      this.send({ kind: "refuse", reason: `The browser could not read ${files.map(({ name }) => name).join(" or ")}.` });
    }
  }

  /**
   * @param {any} news
   * @param {Uint8Array<ArrayBuffer> | undefined} file
   */
  receive(news, file) {
    if ("starting" in news) this.showStarting(news.starting, news.share);
    else if ("failure" in news) this.fail(`Python ${this.revision ? "has stopped" : "could not start"} in this browser (${news.failure}). Reload the page to try again; your work is kept.`);
    else if ("kept" in news) this.keep(news.kept);
    else if ("report" in news) this.header.showReport(news.report);
    else if ("exported" in news) this.endExport(news.exported, news.fileName, file);
    else this.showNews(news);
  }

  /** @param {string} work */
  keep(work) {
    Shelf.write("picture", null); // it is out of date, and its room may be needed
    this.kept = Shelf.write("work", work) ? work : null;
  }

  /**
   * @param {number} number
   * @param {string} fileName
   * @param {Uint8Array<ArrayBuffer> | undefined} file None if it was stopped, or has failed.
   */
  endExport(number, fileName, file) {
    if (file) PlainHeader.download(fileName, file);
    this.exports.get(number)?.();
    this.exports.delete(number);
  }

  /** @param {any} news */
  showNews(news) {
    const { stage } = this;
    const busy = news.busy || news.acknowledged < this.sent;
    if (news.stage) {
      this.picture = { stage: news.stage, header: news.header };
      this.revision += 1;
      this.header.root.inert = false;
    }
    // Long work says how it goes, in place of the bar that a picture from before Python has over it.
    if (news.stage || news.progress) this.starting.hidden = true;
    if (news.progress || !busy) stage.showProgress(news.progress);
    stage.root.dataset.drawingAhead = news.running;
    stage.refusals = news.refusals;
    this.showPicture(news, busy);
    if (busy || !this.revision) return;
    if (stage.view.address) this.addressBar.show(stage.view.address);
    if (!("live" in document.body.dataset)) performance.mark("live");
    document.body.dataset.live = "";
  }

  /**
   * @param {Partial<SitePicture>} picture
   * @param {boolean} busy
   */
  showPicture({ stage, header }, busy) {
    this.header.show(header ?? undefined, busy);
    this.stage.show(stage ? JSON.parse(stage) : null, busy);
  }

  /**
   * @param {string} text
   * @param {number | null} share
   */
  showStarting(text, share) {
    const bar = /** @type {HTMLProgressElement} */ (this.starting.firstElementChild);
    if (share === null) bar.removeAttribute("value");
    else bar.value = share;
    /** @type {Element} */ (this.starting.lastElementChild).textContent = text;
    this.starting.hidden = false;
  }

  /** @param {string} message */
  fail(message) {
    this.worker?.terminate();
    this.starting.hidden = this.header.root.inert = true;
    this.stage.showProgress(null);
    this.stage.showConnection(false, []);
    this.stage.parts.connection.textContent = message;
  }
}

Object.assign(window, { frustratedCycles: new SitePage(JSON.parse(document.getElementById("settings")?.textContent ?? "")) }).frustratedCycles.start();
