// Joins the stage to Streamlit, which calls the function at the end of this file after each run of the page.

const POLL_MS = 120;

class Connection {
  constructor() {
    Object.assign(this, { events: [], sent: Date.now(), revision: null, unsaved: false, connected: true });
    Object.assign(this, { memory: new TabMemory(), page: String(Math.random()), downloads: 0 });
    this.stage = new Stage((action, fields, rung) => {
      this.events.push({ number: ++this.sent, action, fields, rung });
      this.stage.root.setAttribute("aria-busy", true);
      this.post();
    });
    this.addressBar = new AddressBar((parameters) => {
      this.stage.setPlaying(false);
      this.stage.act("return", parameters);
    });
    this.plotly = new Promise((loaded) => {
      const script = Object.assign(document.createElement("script"), { src: "plotly.min.js", onload: loaded });
      document.head.append(script);
    });
    window.addEventListener("beforeunload", (event) => this.unsaved && event.preventDefault());
    handleDownloads((change) => {
      this.downloads += change;
      this.post();
    }, () => this.memory.work.token);
    setInterval(() => {
      this.followTheme();
      this.followConnection();
    }, 300);
  }

  post() {
    clearTimeout(this.poll);
    if (!this.connected) return;
    const { page, revision, memory } = this;
    const tab = { page, ...memory.work, returns: memory.returns, query: location.search.slice(1) };
    this.component.setStateValue("mail", { ...tab, events: [...this.events], revision, stamp: performance.now() });
  }

  // Streamlit need not run the page when it has connected again, so only asking shows whether the work is still there.
  followConnection() {
    const state = document.querySelector(".stApp")?.dataset.testConnectionState ?? "CONNECTED";
    if (this.connected === (state === "CONNECTED")) return;
    this.connected = !this.connected;
    this.stage.showConnection(this.connected, this.memory.work.held);
    this.post();
  }

  followTheme() {
    const page = document.querySelector(".stApp");
    if (!page || !window.Plotly) return;
    const isDark = Number(getComputedStyle(page).backgroundColor.match(/\d+/)[0]) < 128;
    this.stage.setColours(isDark ? this.darkColours : null);
  }

  async receive(component) {
    const { data, parentElement } = component;
    this.component = component;
    this.darkColours ??= JSON.parse(window.stageDark);
    if (this.stage.root.parentNode !== parentElement) parentElement.append(this.stage.root);
    if (!data.token) return this.post();
    if (data.token !== this.memory.work.token) this.stage.setPlaying(false);
    this.memory.keep(data.token, data.held);
    await this.plotly;
    if (component !== this.component) return;

    const view = data.stage && data.revision !== this.revision ? JSON.parse(data.stage) : null;
    if (data.stage) this.revision = data.revision;
    this.unsaved = view?.unsaved ?? this.unsaved;
    this.events = this.events.filter((event) => event.number > data.acknowledged);
    this.followTheme();
    this.stage.showProgress(data.progress);
    clearTimeout(this.poll);
    if (data.running || this.events.length || this.downloads) this.poll = setTimeout(() => this.post(), POLL_MS);
    this.stage.root.dataset.drawingAhead = data.running;
    const busy = data.busy || this.events.length > 0;
    this.stage.refusals = data.refusals;
    this.stage.show(view, busy);
    if (!busy && this.stage.view?.address) this.addressBar.show(this.stage.view.address);
  }
}

export default function (component) {
  (window.frustratedCycles ??= new Connection()).receive(component);
}
