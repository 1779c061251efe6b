// Joins the stage to Streamlit, which calls the function at the end of this file after each run of the page.

const POLL_MS = 120;

class Connection {
  constructor() {
    Object.assign(this, { events: [], sent: Date.now(), revision: null, unsaved: false, connected: true });
    Object.assign(this, { memory: new TabMemory(), page: String(Math.random()) });
    this.stage = new Stage((action, fields, rung) => this.send({ action, fields, rung }));
    this.addressBar = new AddressBar((parameters) => {
      this.stage.setPlaying(false);
      this.stage.act("return", parameters);
    });
    this.plotly = new Promise((loaded) => {
      const script = Object.assign(document.createElement("script"), { src: window.stageAssets.plotly, onload: loaded });
      document.head.append(script);
    });
    window.addEventListener("beforeunload", (event) => this.unsaved && event.preventDefault());
    this.downloads = new Downloads(() => this.post());
    const uploads = new UploadWatch(Number(window.stageAssets.uploadLimit), (failedUpload) => this.send({ failedUpload }));
    setInterval(() => {
      uploads.lookForAFailure();
      this.followTheme();
      this.followConnection();
    }, 300);
  }

  send(event) {
    this.events.push({ number: ++this.sent, ...event });
    this.stage.root.setAttribute("aria-busy", true);
    this.post();
  }

  post() {
    clearTimeout(this.poll);
    if (!this.connected) return;
    const { page, revision, memory } = this;
    const tab = { page, ...memory.work, returns: memory.returns, query: location.search.slice(1) };
    this.component.setStateValue("mail", { ...tab, events: [...this.events], downloads: this.downloads.wanted, revision, stamp: performance.now() });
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
    this.darkColours ??= JSON.parse(window.stageAssets.dark);
    if (this.stage.root.parentNode !== parentElement) parentElement.append(this.stage.root);
    if (!data.token) return this.post();
    if (data.token !== this.memory.work.token) {
      this.stage.setPlaying(false);
      this.downloads.failAll();
    }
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
    if (this.downloads.receive(data.file)) this.poll = setTimeout(() => this.post());
    else if (data.running || this.events.length || this.downloads.files.size) this.poll = setTimeout(() => this.post(), POLL_MS);
    this.stage.root.dataset.drawingAhead = data.running;
    const busy = data.busy || this.events.length > 0;
    this.stage.refusals = data.refusals;
    this.stage.show(view, busy);
    if (!busy && this.stage.view?.address) this.showAddress(this.stage.view.address);
  }

  // Community Cloud shows the page in a frame, and puts what this message of Streamlit's says in its own address.
  showAddress(address) {
    const before = location.search;
    this.addressBar.show(address);
    if (parent === window || location.search === before) return;
    parent.postMessage({ stCommVersion: 1, type: "SET_QUERY_PARAM", queryParams: location.search }, "*");
  }
}

export default function (component) {
  (window.frustratedCycles ??= new Connection()).receive(component);
}
