// Drawing on the editor's picture. Python lays a handle over each variable and table; this puts them where Plotly has
// drawn those, and turns clicks, drags and keys into actions.

// Pixels. A press that moves less is a click.
const LEAST_DRAG = 6;
/** @type {Record<string, [number, number]>} */
const ARROW_STEPS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

/**
 * @typedef {object} Press
 * @property {number} pointer
 * @property {number} x Where it began, in the window.
 * @property {number} y
 * @property {string | undefined} variable The one under it, if it is not on the empty sheet.
 * @property {boolean} hasMoved
 */

class Editor {
  /** @param {Stage} stage */
  constructor(stage) {
    this.stage = stage;
    /** @type {HTMLElement} */
    this.layer = stage.root.querySelector(".handles") ?? stage.root;
    /** @type {HTMLElement} */
    this.figure = this.layer.parentElement ?? this.layer;
    /** @type {any} Plotly's element. */
    this.plot = this.figure.querySelector(".plot");
    this.tether = this.figure.appendChild(Object.assign(document.createElement("div"), { className: "tether", hidden: true }));
    /** @type {Press | null} */
    this.press = null;
    /** @type {string | null} The variable on which J was pressed. */
    this.joining = null;
    this.wantsFocus = false;
    /** @type {string | null} What has been typed since a click added a variable, until its name's field arrives. */
    this.nameSoFar = null;
    this.followsPlot = false;
    this.endOfDrag = -Infinity;

    this.figure.addEventListener("pointerdown", (event) => this.onPress(event));
    // Plotly covers the page while the button is down, and a reply may replace the handle.
    document.addEventListener("pointermove", (event) => this.onMove(event));
    document.addEventListener("pointerup", (event) => this.onRelease(event));
    document.addEventListener("pointercancel", () => this.endDrag());
    // A drag that ends where it began is no click.
    this.layer.addEventListener("click", (event) => event.timeStamp - this.endOfDrag < 50 && event.stopPropagation());
    this.layer.addEventListener("keydown", (event) => this.onHandleKey(event));
    this.layer.addEventListener("keyup", (event) => this.selectOnArriving(event));
    document.addEventListener("keydown", (event) => this.onAnyKey(event), { capture: true });
    stage.root.addEventListener("stage-drawn", () => this.place());
    stage.root.addEventListener("stage-shown", () => this.afterShowing());
  }

  get canDraw() {
    return !this.layer.hidden && this.layer.querySelector("[data-can-draw]") !== null;
  }

  /** The picture's left and top in its own units, and the pixels for one of those. */
  get view() {
    const [[left, right], [, top]] = [this.plot.layout.xaxis.range, this.plot.layout.yaxis.range];
    return { left, top, unit: this.figure.clientWidth / (right - left) };
  }

  place() {
    if (this.plot.on && !this.followsPlot) {
      this.followsPlot = true;
      this.plot.on("plotly_afterplot", () => this.place());
    }
    this.figure.classList.toggle("drawing-sheet", this.canDraw);
    if (this.layer.hidden || !this.figure.clientWidth || !this.plot.layout?.meta?.unit) return;
    const { left, top, unit } = this.view;
    for (const [name, value] of Object.entries({ left, top, unit })) this.layer.style.setProperty(`--${name}`, String(value));
    const box = [left, -top, this.figure.clientWidth / unit, this.figure.clientHeight / unit];
    this.layer.querySelector("svg")?.setAttribute("viewBox", box.join(" "));
    this.markJoining();
  }

  afterShowing() {
    if (this.stage.busy) return;
    if (this.wantsFocus && !isEditedField(document.activeElement)) this.focusSelected();
    this.wantsFocus = false;
    const name = this.stage.root.querySelector("input[data-edit^='rename ']");
    if (this.nameSoFar !== null && name instanceof HTMLInputElement) {
      name.focus({ preventScroll: true });
      if (this.nameSoFar) name.value = this.nameSoFar;
    }
    this.nameSoFar = null;
  }

  focusSelected() {
    const handle = this.layer.querySelector("[aria-current]");
    if (handle instanceof HTMLElement) handle.focus({ preventScroll: true });
    else if (document.activeElement instanceof HTMLElement && isEditedField(document.activeElement)) document.activeElement.blur();
  }

  /** @param {PointerEvent} event */
  spotOf({ clientX, clientY }) {
    const [box, { left, top, unit }] = [this.layer.getBoundingClientRect(), this.view];
    return { x: String(left + (clientX - box.left) / unit), y: String(top - (clientY - box.top) / unit) };
  }

  /** @param {string | null | undefined} variable */
  handleOf(variable) {
    return this.layer.querySelector(`[data-variable="${variable}"]`);
  }

  /** @param {PointerEvent} event */
  onPress(event) {
    const { target, pointerId, clientX, clientY } = event;
    if (!event.isPrimary) return this.endDrag(); // two fingers zoom
    if (!this.canDraw || event.button !== 0 || !(target instanceof Element)) return;
    // Plotly would keep the focus where it is, and with it a cell that has not been sent.
    if (isEditedField(document.activeElement)) document.activeElement.blur();
    const variable = target.closest("[data-variable]")?.getAttribute("data-variable") ?? undefined;
    if (variable !== undefined || this.plot.contains(target)) this.press = { pointer: pointerId, x: clientX, y: clientY, variable, hasMoved: false };
  }

  /**
   * The handle that a dragged variable would be dropped on.
   * @param {PointerEvent} event
   */
  targetOf({ clientX, clientY }) {
    return document.elementsFromPoint(clientX, clientY).find((each) => each.matches(".handle.takes-drop"));
  }

  /** @param {PointerEvent} event */
  onMove(event) {
    const { press } = this;
    if (!press || event.pointerId !== press.pointer) return;
    press.hasMoved ||= Math.hypot(event.clientX - press.x, event.clientY - press.y) >= LEAST_DRAG;
    const from = this.handleOf(press.variable)?.getBoundingClientRect();
    if (!press.hasMoved || !from) return;
    for (const handle of this.layer.querySelectorAll(".handle")) {
      const members = (handle.getAttribute("data-table") ?? handle.getAttribute("data-variable") ?? "").split(" ");
      handle.classList.toggle("takes-drop", !members.includes(press.variable ?? ""));
    }
    const target = this.targetOf(event);
    for (const handle of this.layer.querySelectorAll(".handle")) handle.classList.toggle("under-drop", handle === target);

    const box = this.layer.getBoundingClientRect();
    const [x, y] = [from.x + from.width / 2, from.y + from.height / 2];
    const [across, down] = [event.clientX - x, event.clientY - y];
    const place = { left: `${x - box.x}px`, top: `${y - box.y}px`, width: `${Math.hypot(across, down)}px` };
    Object.assign(this.tether.style, place, { rotate: `${Math.atan2(down, across)}rad` });
    this.tether.classList.toggle("joins", Boolean(target));
    this.tether.hidden = false;
  }

  /** @param {PointerEvent} event */
  onRelease(event) {
    const { press } = this;
    if (!press || event.pointerId !== press.pointer) return;
    const target = this.targetOf(event);
    const box = this.layer.getBoundingClientRect();
    const isOnSheet = event.clientX > box.left && event.clientX < box.right && event.clientY > box.top && event.clientY < box.bottom;
    this.endDrag();
    if (press.hasMoved) this.endOfDrag = event.timeStamp;

    if (press.variable === undefined) {
      if (press.hasMoved) return; // Plotly has panned
      this.wantsFocus = true;
      this.nameSoFar = event.pointerType === "touch" ? null : ""; // a phone's keyboard would cover the sheet
      this.stage.actOnPicture("add-variable", this.spotOf(event));
    } else if (target?.hasAttribute("data-variable")) {
      this.stage.actOnPicture(`join ${press.variable}`, { variable: target.getAttribute("data-variable") });
    } else if (target) {
      this.stage.actOnPicture(`widen ${target.getAttribute("data-table")}`, { variable: press.variable });
    } else if (press.hasMoved && isOnSheet) {
      this.stage.actOnPicture(`place ${press.variable}`, this.spotOf(event));
    }
  }

  endDrag() {
    this.press = null;
    this.tether.hidden = true;
    for (const handle of this.layer.querySelectorAll(".handle")) handle.classList.remove("takes-drop", "under-drop");
  }

  markJoining() {
    for (const handle of this.layer.querySelectorAll(".handle")) handle.classList.toggle("joining", handle === this.handleOf(this.joining));
  }

  /** @param {KeyboardEvent} event */
  onHandleKey(event) {
    const { key, target } = event;
    const variable = target instanceof Element ? target.getAttribute("data-variable") : null;
    if (variable === null || !this.canDraw || event.ctrlKey || event.metaKey || event.altKey) return;
    if (key in ARROW_STEPS) {
      const [x, y] = ARROW_STEPS[key].map(String);
      if (!(event.repeat && this.stage.busy)) this.stage.actOnPicture(`place ${variable} by`, { x, y });
    } else if (key.toLowerCase() === "j") {
      if (this.joining !== null && this.joining !== variable) this.stage.actOnPicture(`join ${this.joining}`, { variable });
      this.joining = this.joining === null ? variable : null;
      this.markJoining();
    } else return;
    event.preventDefault();
    event.stopPropagation();
  }

  /**
   * Tab selects the variable that it reaches, so that its card and Delete are for that one.
   * @param {KeyboardEvent} event
   */
  selectOnArriving({ key, target }) {
    const variable = target instanceof Element && !target.hasAttribute("aria-current") ? target.getAttribute("data-variable") : null;
    if (key === "Tab" && variable !== null && this.canDraw) this.stage.actOnPicture(`select ${variable}`);
  }

  /** @param {KeyboardEvent} event */
  onAnyKey(event) {
    const { key, target } = event;
    if (!this.canDraw || (target instanceof Element && target.closest("input, select, textarea"))) return;
    if (this.nameSoFar !== null && key.length === 1 && !(event.ctrlKey || event.metaKey)) {
      this.nameSoFar += key;
      event.preventDefault();
      event.stopPropagation();
    } else if (key === "Escape") {
      this.endDrag();
      this.joining = null;
      this.markJoining();
    } else if (key === "Backspace") {
      // A Mac's Delete key.
      target?.dispatchEvent(new KeyboardEvent("keydown", { key: "Delete", bubbles: true, cancelable: true }));
    } else if (key === "n") {
      this.wantsFocus = true;
    } else if (key.toLowerCase() === "e" && !(event.ctrlKey || event.metaKey || event.altKey)) {
      const first = this.stage.root.querySelector(".card.editing input");
      if (first instanceof HTMLElement) first.focus();
      event.preventDefault();
    }
  }
}
