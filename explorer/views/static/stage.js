// The stage: transport, pictures, panels and the c control. It draws the frames that Python made, and decides
// nothing itself. `send(action, fields, rung)` carries an action to whatever owns the run.

const RUNGS_PER_OCTAVE = 4;
const LAST_RUNG = 7 * RUNGS_PER_OCTAVE;
const PLAY_PAUSE_MS = 650;
const KEYS = { ArrowRight: "step", s: "step", ArrowLeft: "back", b: "back", Home: "reset", " ": "play", p: "play", r: "run", Escape: "stop" };

const SKELETON = `
<div class="top"><nav role="tablist" aria-label="Views" data-part="tabs"></nav><div class="readings" data-slot="readings"></div></div>
<div class="statement" data-slot="statement"></div>
<div class="transport">
  <button type="button" data-control="reset" title="To iteration 0 (Home)">Reset</button>
  <button type="button" data-control="back" title="One step back (← or B)">Back</button>
  <button type="button" data-control="play" title="Step again and again (Space or P)">Play</button>
  <button type="button" data-control="step" class="primary" title="One step on (→ or S)">Step</button>
  <button type="button" data-control="run" title="Step at full speed to a proof or a stall, for at most 10 s (R)">Run</button>
  <input type="range" data-part="scrubber" aria-label="Iteration" min="0" max="0" value="0">
  <span class="iteration" data-part="iteration"></span>
  <span class="undo" data-part="undo"></span>
  <span class="share" data-part="share"></span>
  <span class="progress" data-part="progress" hidden><progress max="1"></progress><span></span>
    <button type="button" data-control="stop" title="Esc">Stop</button></span>
</div>
<div class="notice error" role="alert" data-part="connection" hidden></div>
<div data-part="notice"></div>
<div class="sheet" data-part="sheet" hidden></div>
<div class="single">
  <div class="left">
    <div class="over"><div class="switch" data-slot="switch"></div><div class="heading" data-slot="heading"></div></div>
    <div class="figure" data-figure="graph" role="group" aria-label="Graph"><div class="handles" data-slot="handles"></div></div>
    <div class="legend" data-slot="legend"></div>
    <div class="pruning" data-part="pruning" hidden>
      <span class="bars" aria-hidden="true">edges let in</span>
      <span class="value"><label for="c-range">c</label> = <b data-part="c"></b></span>
      <div class="track">
        <div class="histogram" data-part="histogram" title="How many edges each notch of c lets in"></div>
        <input type="range" id="c-range" data-part="range" min="0" max="7" step="${1 / RUNGS_PER_OCTAVE}">
        <div class="ticks" aria-hidden="true">${[1, 2, 4, 8, 16, 32, 64, 128].map((c) => `<span>${c}</span>`).join("")}</div>
      </div>
      <div class="caption" data-slot="caption"></div>
    </div>
  </div>
  <div class="right">
    <div class="beside" data-slot="exercise"></div>
    <div class="lesson-text" data-slot="lesson"></div>
    <div class="lead" data-slot="lead"></div>
    <div class="figure" data-figure="plot" role="group" aria-label="Bound plot">
      <button type="button" class="link rescale" data-part="rescale" hidden></button>
    </div>
    <div class="panel" data-slot="panel"></div>
  </div>
</div>
<div class="multiple">
  <div data-slot="toolbar"></div>
  <div class="maps">${[..."ABCD"]
    .map((run, at) => `<div><div data-slot="setup${at}"></div>
      <div class="figure" data-figure="map${at}" role="group" aria-label="Clusters of run ${run}"></div></div>`)
    .join("")}</div>
  <div class="charts">
    <div><div class="axes" data-slot="axes"></div><div class="figure" data-figure="race" role="group" aria-label="Comparison plot"></div></div>
    <div class="figure" data-figure="lengths" role="group" aria-label="Cycle lengths"></div>
  </div>
  <div data-slot="summary"></div>
</div>
<div class="sentence" data-slot="sentence" aria-live="polite"></div>`;

class Stage {
  constructor(send) {
    this.send = send;
    this.root = Object.assign(document.createElement("div"), { className: "stage", innerHTML: SKELETON });
    const byData = (name) => Object.fromEntries([...this.root.querySelectorAll(`[data-${name}]`)].map((each) => [each.dataset[name], each]));
    [this.parts, this.slots, this.controls] = ["part", "slot", "control"].map(byData);
    this.figures = Object.entries(byData("figure")).map(([name, element]) => [name, new FigureBox(element, (action) => this.actOnPicture(action))]);
    Object.assign(this, { view: null, colours: null, busy: false, playing: false });
    this.wantedRung = null; // where the user has put c, until the owner of the run agrees
    this.presenting = new Presenting(this.root);
    SaveMenu.offerForSlides(this.slots.lesson);
    this.listen();
    this.fields = new Fields(this);
    this.editor = new Editor(this);
    copyLinks(this);
  }

  listen() {
    const { range, scrubber } = this.parts;
    const fieldsOf = (form) => Object.fromEntries(new FormData(form));
    this.root.addEventListener("click", (event) => {
      const { target, detail } = event;
      const pressed = target.closest("[data-control], :not(form)[data-action]");
      // The second click of a double click may land on a picture that the first has changed.
      const key = pressed && (pressed.dataset.control ?? pressed.dataset.key);
      const isStray = detail > 1 && (key !== this.lastPressed || pressed?.hasAttribute("data-once"));
      if (detail <= 1) this.lastPressed = key;
      if (isStray && pressed) event.preventDefault();
      if (!pressed || isStray) return;
      if (detail && pressed.dataset.control) pressed.blur(); // so that Space means Play, not this button again
      this.press(pressed.dataset.control ?? pressed.dataset.action, Boolean(pressed.closest("[data-slot], [data-figure]")));
    });
    // The browser sends no click if a reply replaces the control while the mouse is down on it.
    let held = null;
    const controlAt = (target) => target.closest("[data-key]:is(button, [role=button], [type=checkbox], summary)");
    this.root.addEventListener("mousedown", ({ target, button }) => (held = button === 0 ? controlAt(target) : null));
    this.root.addEventListener("mouseup", ({ target, detail }) => {
      const twin = held?.isConnected === false && controlAt(target);
      if (twin && twin.dataset.key === held.dataset.key) twin.dispatchEvent(new MouseEvent("click", { bubbles: true, cancelable: true, detail }));
      held = null;
    });
    this.root.addEventListener("submit", (event) => {
      event.preventDefault();
      this.actOnPicture(event.target.dataset.action, fieldsOf(event.target));
    });
    this.root.addEventListener("change", ({ target: { form } }) => {
      if (form?.hasAttribute("data-live")) this.actOnPicture(form.dataset.action, fieldsOf(form));
    });
    range.addEventListener("input", () => {
      this.wantedRung = Math.round(range.value * RUNGS_PER_OCTAVE);
      this.drawFrame(true);
      this.reportC();
    });
    scrubber.addEventListener("input", () => {
      this.setPlaying(false);
      this.wantedIteration = scrubber.value;
      this.reportScrubber();
    });
    document.addEventListener("keydown", (event) => this.onKey(event));
  }

  onKey(event) {
    const { key, target } = event;
    const undoing = (event.ctrlKey || event.metaKey) && key.toLowerCase() === "z" && (event.shiftKey ? "U" : "u");
    if (((event.ctrlKey || event.metaKey) && !undoing) || event.altKey || !this.root.isConnected || !this.parts.connection.hidden) return;
    if (target.closest("input:not([type=range], [type=checkbox]), select, textarea, [role=dialog], [role=menu], [role=listbox]")) return;
    if (this.presenting.onKey(event)) return;
    if (target.matches("[type=range]") && (key.length > 1 && key !== "Escape")) return;
    if (key === " " && target.closest("button, summary, [type=checkbox]")) return;
    const shortcut = [...this.root.querySelectorAll("[data-shortcut]")].find((each) => each.dataset.shortcut === (undoing || key));
    const control = shortcut ?? this.controls[KEYS[key] ?? KEYS[key.toLowerCase()]];
    if (!control || control.hidden || (this.view?.sheet && !this.parts.sheet.contains(control))) return;
    event.preventDefault();
    if (event.repeat && this.busy) return;
    // A button is disabled by the picture on show, which an action on its way may have outdated.
    if (this.busy && control.disabled && control.dataset.control) this.press(control.dataset.control);
    else control.click();
  }

  press(action, isOnPicture = false) {
    if (action === "play") return this.setPlaying(!this.playing);
    this.setPlaying(false);
    if (isOnPicture) this.actOnPicture(action);
    else this.act(action);
  }

  // Such an action names things as this picture numbers them, so it must not reach another.
  actOnPicture(action, fields = {}) {
    this.act(action, { ...fields, only_on: this.view.edition ?? "" });
  }

  // The rung goes with every action, so that Step adds the cycles that are on show.
  act(action, fields = {}) {
    clearTimeout(this.cTimer);
    const rung = this.wantedRung === null ? null : this.shownRung;
    if (action !== "stop") this.wantedRung = null;
    this.busy = true;
    this.send(action, fields, rung);
  }

  reportC() {
    clearTimeout(this.cTimer);
    const report = () => {
      if (this.busy || this.wantedRung === null || this.wantedRung === this.view.rung) return;
      this.busy = true;
      this.send("c", {}, this.wantedRung);
    };
    // A frame that is already here needs no answer, so the drag is left undisturbed.
    if (this.view.frames[this.wantedRung]) this.cTimer = setTimeout(report, 250);
    else report();
  }

  reportScrubber() {
    if (this.busy || this.wantedIteration === undefined) return;
    const iteration = this.wantedIteration;
    this.wantedIteration = undefined;
    this.act(`goto ${iteration}`);
  }

  setPlaying(playing) {
    clearTimeout(this.playTimer);
    this.playTimer = null;
    this.playing = playing;
    this.controls.play.textContent = playing ? "Pause" : "Play";
    // The user may be choosing another model just now, and this step is not meant for that one.
    if (playing && !this.busy) this.actOnPicture("step", { by_play: "yes" });
  }

  // `view` may hold only a notice. `busy` says that some action is not in it yet.
  show(view, busy) {
    if (view) {
      if (view.sheet || (view.frames && view.subject !== this.view?.subject)) this.setPlaying(false);
      this.view = { ...this.view, ...view };
    }
    this.busy = busy;
    this.root.setAttribute("aria-busy", busy);
    if (!this.view) return;
    // An error that no picture has yet replaces the picture's notices, or an older error would stand beside it.
    fillSlot(this.parts.notice, this.refusals || (this.view.notice ?? ""));
    if (!this.view.frames) return;
    if (!busy && this.wantedRung === this.view.rung) this.wantedRung = null;
    this.root.dataset.tab = this.view.tab;
    this.root.dataset.layout = this.view.layout ?? "single";
    fillSlot(this.parts.tabs, this.view.tabs ?? "");
    fillSlot(this.parts.undo, this.view.undo ?? "");
    fillSlot(this.parts.share, this.view.share ?? "");
    fillSlot(this.parts.sheet, this.view.sheet ?? "");
    if (view) this.drawFrame();
    this.drawTransport();
    this.root.dispatchEvent(new Event("stage-shown"));
    if (busy) return;
    this.reportScrubber();
    if (this.wantedRung !== null) this.reportC();
    if (this.playing && this.view.transport.ended) this.setPlaying(false);
    const pause = this.view.transport.pauseMs ?? PLAY_PAUSE_MS;
    if (this.playing) this.playTimer ??= setTimeout(() => this.setPlaying(true), pause);
  }

  // `held` has the labels of the models that only the server has.
  showConnection(connected, held) {
    const { connection } = this.parts;
    const atStake = held.length ? ` If it has stopped, this is gone, unless you saved it: ${held.join(", ")}.` : "";
    connection.textContent = `The server does not answer, so nothing here works. The page goes on when it is back.${atStake}`;
    connection.hidden = connected;
    for (const part of this.root.children) part.inert = !connected && part !== connection;
    if (!connected) this.setPlaying(false);
  }

  showProgress(progress) {
    const box = this.parts.progress;
    box.hidden = !progress;
    if (!progress) return;
    box.querySelector("span").textContent = progress.text;
    if (progress.share === null) box.querySelector("progress").removeAttribute("value");
    else box.querySelector("progress").value = progress.share;
  }

  setColours(colours) {
    if (colours === this.colours) return;
    this.colours = colours;
    this.root.classList.toggle("dark", Boolean(colours));
    if (this.view?.frames) this.drawFrame();
  }

  drawTransport() {
    const { first = 0, at, last, canStep } = this.view.transport;
    const { scrubber, iteration } = this.parts;
    this.controls.reset.disabled = this.controls.back.disabled = at === first;
    this.controls.step.disabled = this.controls.play.disabled = this.controls.run.disabled = !canStep;
    const lacks = (name) => this.view.controls?.includes(name) === false;
    for (const name of ["reset", "back", "play", "step", "run"]) this.controls[name].hidden = lacks(name);
    scrubber.hidden = iteration.hidden = lacks("scrubber");
    [scrubber.min, scrubber.max] = [first, last];
    scrubber.disabled = last === 0;
    if (this.wantedIteration === undefined && !this.busy) scrubber.value = at;
    iteration.textContent = `Iteration ${at}` + (last > at ? ` of ${last}` : "");
  }

  drawFrame(isDragged = false) {
    const { frames, pool, subject } = this.view;
    const wanted = this.wantedRung ?? this.view.rung;
    const nearest = (best, rung) => (Math.abs(rung - wanted) < Math.abs(best - wanted) ? rung : best);
    this.shownRung = Object.keys(frames).map(Number).reduce(nearest);
    const frame = frames[this.shownRung];
    const partAt = (number) => (number === undefined ? undefined : JSON.parse(pool[number]));
    this.drawPruning(partAt(frame.histogram), wanted);
    for (const [name, slot] of Object.entries(this.slots)) fillSlot(slot, partAt(frame[name]) ?? "");
    for (const [name, box] of this.figures) box.element.hidden = !frame[name];
    for (const [name, box] of this.figures) {
      const [layout, ...data] = frame[name]?.map(partAt) ?? [];
      box.show(layout ? JSON.stringify({ layout, data }) : null, this.colours, subject, isDragged);
    }
    this.root.dispatchEvent(new Event("stage-drawn"));
    this.drawRescale(partAt(frame.plot?.[0])?.meta?.rescale);
  }

  drawRescale(offer) {
    const { rescale } = this.parts;
    rescale.hidden = !offer;
    if (!offer) return;
    rescale.textContent = offer.label;
    rescale.dataset.action = offer.action;
  }

  drawPruning(counts, wanted) {
    const { pruning, range, c, histogram } = this.parts;
    pruning.hidden = !counts;
    if (!counts) return;
    pruning.classList.toggle("idle", !counts.length);
    range.value = wanted / RUNGS_PER_OCTAVE;
    c.textContent = Number((2 ** (this.shownRung / RUNGS_PER_OCTAVE)).toPrecision(3));
    range.setAttribute("aria-valuetext", c.textContent);
    // The first bar is every edge at R or above, and would dwarf the rest.
    const tallest = Math.max(1, ...counts.slice(1));
    const bar = (count, rung) =>
      `<i class="${rung <= this.shownRung ? "kept" : ""}" style="left:${(100 * rung) / LAST_RUNG}%;` +
      `height:${Math.min(100, 100 * Math.sqrt(count / tallest))}%"></i>`;
    histogram.innerHTML = counts.map(bar).join("");
  }
}
