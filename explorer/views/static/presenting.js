// Presenting: the stage covers the window with its picture, the bound and one sentence. presenting.css arranges them.

class Presenting {
  /** @type {Record<string, string>} A presenter's remote control sends these keys. On a slide, the first presses the blue button. */
  static REMOTE = { PageDown: "ArrowRight", PageUp: "ArrowLeft" };

  /** @param {HTMLElement} root The stage. */
  constructor(root) {
    this.root = root;
    this.button = Object.assign(document.createElement("button"), { type: "button", className: "present" });
    root.querySelector(".top")?.append(this.button);
    this.button.addEventListener("click", ({ detail }) => {
      if (detail) this.button.blur(); // so that Space means Play, not this button again
      this.set(!this.isOn);
    });
    // A slider that kept the focus after a drag would take the arrow keys, which the speaker expects to step.
    root.addEventListener("pointerup", ({ target }) => {
      if (this.isOn && target instanceof HTMLElement && target.matches(".pruning input")) target.blur();
    });
    this.set(false);
  }

  get isOn() {
    return this.root.id === "presenting";
  }

  /** @param {boolean} isOn */
  set(isOn) {
    this.root.id = isOn ? "presenting" : "";
    this.button.textContent = isOn ? "Stop presenting" : "Present";
    this.button.title = isOn ? "Back to the whole page (F or Esc)" : "Only the picture, the bound and one sentence, in large type (F)";
  }

  /**
   * @param {KeyboardEvent} event One that is not meant for a field.
   * @returns {boolean} Whether it is dealt with.
   */
  onKey(event) {
    const { key, repeat } = event;
    if (this.root.querySelector(".sheet:not([hidden])")) return false;
    const escapeStopsWork = Boolean(this.root.querySelector(".progress:not([hidden])"));
    if (key.toLowerCase() === "f" || (key === "Escape" && this.isOn && !escapeStopsWork)) {
      if (!repeat) this.set(!this.isOn);
    } else if (this.isOn && key in Presenting.REMOTE) {
      const onward = key === "PageDown" && this.root.querySelector(".slide .words button.primary");
      if (!(onward instanceof HTMLElement)) this.root.dispatchEvent(new KeyboardEvent("keydown", { key: Presenting.REMOTE[key], repeat, bubbles: true }));
      else if (!repeat) onward.click();
    } else return false;
    event.preventDefault();
    return true;
  }
}

/**
 * How many times larger than usual a figure's type is. While presenting, the style sheet gives the figure a font size.
 * @param {HTMLElement} figure
 */
function magnificationOf(figure) {
  const USUAL_SIZE = 13;
  return figure.closest("#presenting") ? parseFloat(getComputedStyle(figure).fontSize) / USUAL_SIZE : 1;
}

/**
 * Enlarges a Plotly figure's type in place, and a chart's lines, markers and margins with it. A graph's nodes, and the
 * marks in them, grow with the room that they have instead.
 * @param {any[]} data
 * @param {any} layout
 * @param {number} factor
 */
function magnifyFigure(data, layout, factor) {
  const grow = (/** @type {any} */ owner, /** @type {string} */ key) => {
    if (owner?.[key]) owner[key] = Array.isArray(owner[key]) ? owner[key].map((size) => size * factor) : owner[key] * factor;
  };
  const growFonts = (/** @type {any} */ part) => {
    for (const [key, value] of Object.entries(part ?? {})) {
      if (key.endsWith("font")) grow(value, "size");
      else if (typeof value === "object") growFonts(value);
    }
  };
  growFonts(layout);
  for (const trace of data) if (trace.meta !== "scales") grow(trace.textfont, "size");
  if (layout.meta?.unit) return;
  for (const side of Object.keys(layout.margin ?? {})) grow(layout.margin, side);
  for (const trace of data) grow(trace.marker, "size");
  thickenLines([...data, ...(layout.shapes ?? [])], factor);
}

/**
 * @param {{ line?: Line }[]} parts Traces or shapes, which are changed in place.
 * @param {number} factor
 */
function thickenLines(parts, factor) {
  for (const { line } of parts) {
    if (line?.width) line.width *= factor;
    if (line?.dash) line.dash = line.dash.replace(/[\d.]+/g, (length) => (Number(length) * factor).toFixed(1));
  }
}
