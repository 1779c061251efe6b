// While c is dragged, a graph is painted on a canvas over Plotly's, which is several times quicker. It is the same
// figure, and Plotly draws it as soon as the drag pauses, so that pointing, zooming and saving are Plotly's alone.

/**
 * @typedef {object} Trace The fields of a scatter trace that our graphs use.
 * @property {(number | null)[]} x
 * @property {(number | null)[]} y
 * @property {string} mode
 * @property {number} [opacity]
 * @property {string} [fillcolor]
 * @property {Line} [line]
 * @property {{ size: number, opacity: number, color?: Each<string>, symbol?: Each<string>, line?: Outline }} [marker]
 * @property {string[]} [text]
 * @property {Each<string>} [textposition]
 * @property {Font} [textfont]
 */
/**
 * @template T
 * @typedef {T | T[]} Each One for all the points, or one for each.
 */
/** @typedef {{ color: string, width: number, dash?: string }} Line */
/** @typedef {{ color: Each<string>, width: Each<number> }} Outline */
/** @typedef {{ size: number, color: Each<string>, weight?: number }} Font */
/** @typedef {{ x: number, y: number, ax: number, ay: number, text: string, standoff: number, font: Font }} Pointer */
/**
 * @typedef {object} Shape A path, or else a rectangle with a label over it.
 * @property {Line} line
 * @property {string} [path]
 * @property {string} [fillcolor]
 * @property {{ text: string, font: Font }} [label]
 * @property {number} x0
 * @property {number} y0
 * @property {number} x1
 * @property {number} y1
 */
/**
 * @typedef {object} Layout
 * @property {number} width
 * @property {number} height
 * @property {{ range: number[] }} xaxis
 * @property {{ range: number[] }} yaxis
 * @property {string} paper_bgcolor
 * @property {{ family: string, color: string }} font
 * @property {Pointer[]} annotations
 * @property {Shape[]} shapes
 * @property {unknown[]} [images]
 */

class Sketch {
  /** How long after the last move of c Plotly takes over. */
  static SHOWN_MS = 200;
  /** @type {Record<string, Path2D>} Plotly's symbols, for a radius of 1. */
  static SYMBOLS = Object.fromEntries(
    Object.entries({
      circle: "M1,0A1,1 0 1,1 -1,0A1,1 0 1,1 1,0Z",
      square: "M1,1H-1V-1H1Z",
      "square-x": "M1,1L-1,-1M1,-1L-1,1M1,1H-1V-1H1Z",
      diamond: "M1.3,0L0,1.3L-1.3,0L0,-1.3Z",
      x: "M0,.57l.57,.57l.57,-.57l-.57,-.57l.57,-.57l-.57,-.57l-.57,.57l-.57,-.57l-.57,.57l.57,.57l-.57,.57l.57,.57Z",
      "cross-thin": "M0,1.4V-1.4M1.4,0H-1.4",
      "line-ew": "M1.4,0H-1.4",
    }).map(([name, outline]) => [name, new Path2D(outline)]),
  );

  /** @param {HTMLElement} parent */
  constructor(parent) {
    this.canvas = parent.appendChild(Object.assign(document.createElement("canvas"), { className: "sketch", hidden: true }));
    this.pen = /** @type {CanvasRenderingContext2D} */ (this.canvas.getContext("2d"));
    this.toPixels = new DOMMatrix();
    this.colours = { paper: "", ink: "" };
    this.fontFamily = "";
  }

  hide() {
    this.canvas.hidden = true;
  }

  /**
   * @param {Trace[]} data
   * @param {Layout} layout
   * @returns {boolean} False, with nothing drawn, if the figure has something that only Plotly can draw.
   */
  draw(data, layout) {
    const symbols = data.flatMap((trace) => trace.marker?.symbol ?? []);
    if (layout.images || !symbols.every((symbol) => symbol in Sketch.SYMBOLS)) return false;
    this.prepare(layout);
    for (const shape of layout.shapes) this.drawShape(shape);
    for (const trace of data.filter((each) => each.x.length)) {
      this.pen.globalAlpha = trace.opacity ?? 1;
      if (trace.line) this.drawLines(trace, trace.line);
      if (trace.mode.includes("markers")) this.drawMarkers(trace);
      if (trace.textfont) this.drawTexts(trace, trace.textfont);
    }
    this.pen.globalAlpha = 1;
    for (const pointer of layout.annotations) this.drawPointer(pointer);
    this.canvas.hidden = false;
    return true;
  }

  /** @param {Layout} layout */
  prepare({ width, height, xaxis, yaxis, paper_bgcolor: paper, font }) {
    const [[left, right], [bottom, top]] = [xaxis.range, yaxis.range];
    const unit = Math.min(width / (right - left), height / (top - bottom));
    const centre = [(width - unit * (left + right)) / 2, (height + unit * (bottom + top)) / 2];
    this.toPixels = new DOMMatrix([unit, 0, 0, -unit, ...centre]);
    this.colours = { paper, ink: font.color };
    this.fontFamily = font.family;
    Object.assign(this.canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    this.pen.scale(devicePixelRatio, devicePixelRatio);
    this.pen.fillStyle = paper;
    this.pen.fillRect(0, 0, width, height);
  }

  /**
   * @param {number | null} x
   * @param {number | null} y
   * @returns {[number, number]}
   */
  pixel(x, y) {
    const { a, d, e, f } = this.toPixels;
    return [a * (x ?? 0) + e, d * (y ?? 0) + f];
  }

  /**
   * @param {Path2D} path
   * @param {DOMMatrix} placing
   * @param {Line} line
   * @param {string} [fill]
   */
  paint(path, placing, { color, width, dash = "solid" }, fill) {
    const { pen } = this;
    const placed = new Path2D();
    placed.addPath(path, placing);
    if (fill) {
      pen.fillStyle = fill;
      pen.fill(placed);
    }
    const dot = Math.max(width, 3);
    pen.setLineDash(dash === "solid" ? [] : dash === "dot" ? [dot, dot] : dash.split(",").map(parseFloat));
    Object.assign(pen, { strokeStyle: color, lineWidth: width });
    if (width) pen.stroke(placed);
  }

  /** @param {Shape} shape */
  drawShape({ path, line, fillcolor, label, x0, y0, x1, y1 }) {
    this.paint(new Path2D(path ?? `M${x0},${y0}H${x1}V${y1}H${x0}Z`), this.toPixels, line, fillcolor);
    if (label) this.write(label.text, this.pixel((x0 + x1) / 2, y1), label.font, "top center", 3);
  }

  /**
   * @param {Trace} trace
   * @param {Line} line
   */
  drawLines({ x, y, fillcolor }, line) {
    const path = new Path2D();
    x.forEach((across, at) => {
      const up = y[at];
      if (across === null || up === null) return;
      if (at === 0 || x[at - 1] === null) path.moveTo(across, up);
      else path.lineTo(across, up);
    });
    this.paint(path, this.toPixels, line, fillcolor);
  }

  /** @param {Trace} trace */
  drawMarkers({ x, y, marker }) {
    if (!marker?.line || !marker.opacity) return;
    const { size, color, symbol = "circle", line } = marker;
    x.forEach((across, at) => {
      const placing = new DOMMatrix([size / 2, 0, 0, size / 2, ...this.pixel(across, y[at])]);
      const outline = { color: Sketch.pick(line.color, at), width: Sketch.pick(line.width, at) };
      this.paint(Sketch.SYMBOLS[Sketch.pick(symbol, at)], placing, outline, Sketch.pick(color, at));
    });
  }

  /**
   * @param {Trace} trace
   * @param {Font} font
   */
  drawTexts({ x, y, text = [], textposition = "middle center", marker }, font) {
    const clear = marker ? marker.size / 1.6 + 1 : 0; // as Plotly keeps a text from its marker
    text.forEach((words, at) => {
      const own = { ...font, color: Sketch.pick(font.color, at) };
      this.write(words, this.pixel(x[at], y[at]), own, Sketch.pick(textposition, at), clear);
    });
  }

  /**
   * @param {string} escaped Text as Plotly takes it.
   * @param {[number, number]} point
   * @param {Font} font
   * @param {string} side Such as "top right".
   * @param {number} clear How far from the point it begins.
   */
  write(escaped, [x, y], { size, color, weight = 400 }, side, clear) {
    const right = Number(side.includes("right")) - Number(side.includes("left"));
    const down = Number(side.includes("bottom")) - Number(side.includes("top"));
    const textAlign = ["right", "center", "left"][right + 1];
    Object.assign(this.pen, { font: `${weight} ${size}px ${this.fontFamily}`, fillStyle: color, textAlign });
    this.pen.fillText(Sketch.unescaped(escaped), x + right * clear, y + down * clear + size * (0.25 + down / 2));
  }

  /** @param {Pointer} pointer */
  drawPointer({ x, y, ax, ay, text, standoff, font }) {
    const { paper, ink } = this.colours;
    const [tipX, tipY] = this.pixel(x, y);
    const towardsTheLabel = new DOMMatrix().translate(tipX, tipY).rotateFromVector(ax, ay).translate(standoff, 0);
    const arrow = `M${Math.hypot(ax, ay) - standoff},0H7L8,-2L2,0L8,2L7,0`;
    this.paint(new Path2D(arrow), towardsTheLabel, { color: ink, width: 1.5 }, ink);
    this.pen.font = `${font.size}px ${this.fontFamily}`;
    const [across, down] = [this.pen.measureText(Sketch.unescaped(text)).width / 2 + 3.5, font.size / 2 + 6];
    const box = new DOMMatrix([across, 0, 0, down, tipX + ax, tipY + ay]);
    this.paint(Sketch.SYMBOLS.square, box, { color: ink, width: 1 }, paper);
    this.write(text, [tipX + ax, tipY + ay + 1], font, "middle center", 0);
  }

  /**
   * @template T
   * @param {Each<T>} values
   * @param {number} at
   */
  static pick(values, at) {
    return Array.isArray(values) ? values[at] : values;
  }

  /** @param {string} text */
  static unescaped(text) {
    return text.replaceAll("&lt;", "<").replaceAll("&gt;", ">").replaceAll("&#36;", "$").replaceAll("&amp;", "&");
  }
}
