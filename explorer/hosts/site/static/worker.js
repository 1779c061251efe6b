// The worker: it hands the page's messages to Python's session, and lets that work a piece at a time in between.

/** @typedef {{ text: string, contents: ArrayBuffer[], bells: Record<string, string> }} PageMessage */

class SiteWorker {
  constructor() {
    /** @type {PageMessage[]} */
    this.inbox = [];
    /** @type {Record<string, string | null>} Each bell's address; null once it has been heard. See bell.js. */
    this.bells = {};
    /** @type {any} */
    this.session = null;
    /** @type {any} */
    this.pyodide = null;
    this.isDue = false;
    // A timer would be slowed down, to as little as one turn a second in a tab that is not in front.
    this.turns = new MessageChannel();
    this.turns.port1.onmessage = () => this.takeTurn();
    self.onmessage = ({ data }) => (data.python ? this.start(data) : this.receive(data));
  }

  /** @param {object} news */
  tell(news) {
    self.postMessage({ text: JSON.stringify(news) });
  }

  /** @param {unknown} error */
  fail(error) {
    console.error(error);
    this.tell({ failure: String(error).trim().split("\n").at(-1) });
  }

  /** @param {{ python: PythonFiles, base: string, install: string }} message */
  async start({ python, base, install }) {
    const IMPORTED = 0.9;
    self.onunhandledrejection = ({ reason }) => this.fail(reason);
    const { pyodide, given, starts } = await startPython(python, base, (starting, share) => this.tell({ starting, share }));
    /** @type {(text: string, file: any) => void} */
    const post = (text, file) => self.postMessage({ text, file: file?.toJs() });
    // Collecting among objects that all stay would only slow the imports.
    pyodide.runPython("import gc; gc.disable(); import explorer.hosts.site.worker.main; gc.enable()");
    this.session = pyodide.pyimport("explorer.hosts.site.worker.main").start(given, starts, install, post, this.hasRung.bind(this));
    this.pyodide = pyodide;
    this.tell({ starting: "Opening the model…", share: IMPORTED });
    this.askForTurn();
  }

  /** @param {PageMessage} message */
  receive(message) {
    this.inbox.push(message);
    if (this.session) this.askForTurn();
  }

  askForTurn() {
    if (!this.isDue) this.turns.port2.postMessage(null);
    this.isDue = true;
  }

  takeTurn() {
    this.isDue = false;
    try {
      for (const { text, contents, bells } of this.inbox.splice(0)) {
        this.bells = bells;
        const files = this.pyodide.toPy(contents); // a copy, which Python may keep
        this.session.receive(text, files);
        files.destroy();
      }
      if (this.session.work()) this.askForTurn();
    } catch (error) {
      this.fail(error);
    }
  }

  /** @param {string} name */
  hasRung(name) {
    const address = this.bells[name];
    if (!address) return false;
    try {
      const request = new XMLHttpRequest();
      request.open("GET", address, false);
      request.send();
      if (request.status) return false;
    } catch {
      // its address has been revoked
    }
    this.bells[name] = null;
    return true;
  }
}

Object.assign(self, { frustratedCycles: new SiteWorker() });
