// One Plotly figure on the page: it keeps the user's zoom, follows the theme, and offers itself as a file.

class FigureBox {
  constructor(element, onAction) {
    this.element = element;
    this.onAction = onAction;
    this.plot = element.appendChild(document.createElement("div"));
    this.plot.className = "plot";
    this.sketch = new Sketch(element);
    this.zoom = null;
    this.addTools();
    new ResizeObserver(() => this.draw()).observe(element);
  }

  addTools() {
    const tools = this.element.appendChild(document.createElement("div"));
    tools.className = "tools";
    const name = this.element.getAttribute("aria-label").toLowerCase();
    const add = (text, label, action) => {
      const button = Object.assign(document.createElement("button"), { type: "button", textContent: text, onclick: action });
      button.title = label;
      button.setAttribute("aria-label", label);
      tools.append(button);
    };
    if (this.element.dataset.figure === "graph") {
      add("+", "Zoom in", () => this.zoomBy(1 / 1.5));
      add("−", "Zoom out", () => this.zoomBy(1.5));
      add("Fit", "Fit the picture", () => this.setZoom(null));
    }
    tools.append(new SaveMenu(name, (family) => plotMarks(this, family)).element);
  }

  // `figure` is JSON text in the light colours, or null to hide the box. A new `subject` forgets the zoom.
  show(figure, colours, subject, isDragged) {
    if (subject !== this.subject) this.zoom = null;
    const changed = figure !== this.figure || colours !== this.colours || subject !== this.subject;
    Object.assign(this, { figure, colours, subject });
    this.element.hidden = figure === null;
    if (changed) this.draw(isDragged);
  }

  ranges() {
    return ["xaxis", "yaxis"].map((axis) => [...this.plot.layout[axis].range]);
  }

  zoomBy(factor) {
    const scaled = ([low, high]) => [-1, 1].map((side) => (low + high + side * factor * (high - low)) / 2);
    this.setZoom(this.ranges().map(scaled));
  }

  setZoom(zoom) {
    this.zoom = zoom;
    this.draw();
  }

  draw(isDragged = false) {
    clearTimeout(this.afterDrag);
    const [width, height] = [this.element.clientWidth, this.element.clientHeight];
    if (!this.figure || !width || !height) return this.sketch.hide();
    const { data, layout, isGraph } = this.prepared(width, height, this.colours);
    if (isGraph && isDragged && this.sketch.draw(data, layout)) {
      this.afterDrag = setTimeout(() => this.draw(), Sketch.SHOWN_MS);
      return;
    }
    this.sketch.hide();
    const config = { displayModeBar: false, scrollZoom: this.element.dataset.figure === "graph", showTips: false };
    // Plotly spends as long on an empty trace as on a small one, and half of a graph's traces are empty.
    const drawn = isGraph ? data.filter((trace) => trace.x?.length !== 0) : data;
    Plotly.react(this.plot, drawn, layout, { ...config, doubleClick: isGraph ? false : "reset" });
    if (!this.listening) this.listen();
  }

  prepared(width, height, colours, family) {
    const recolour = (_, value) => (typeof value === "string" && Object.hasOwn(colours, value) ? colours[value] : value);
    const { data, layout } = JSON.parse(this.figure, colours ? recolour : undefined);
    Object.assign(layout, { width, height });
    if (family) layout.font.family = family;
    if (layout.meta?.plane !== this.plane) Object.assign(this, { plane: layout.meta?.plane, zoom: null }); // other coordinates
    const isGraph = Boolean(layout.meta?.unit);
    const magnification = magnificationOf(this.element);
    if (magnification !== 1) magnifyFigure(data, layout, magnification);
    if (isGraph) this.frameGraph(data, layout, magnification);
    return { data, layout, isGraph, magnification };
  }

  // What is on show, in the light colours. A zoomed graph keeps its frame, since a larger one would show more.
  forFile({ leastWidth, leastHeight, widestChart }, family) {
    const { clientWidth, clientHeight } = this.element;
    const size = this.zoom ? [clientWidth, clientHeight] : [Math.max(clientWidth, leastWidth), Math.max(clientHeight, leastHeight)];
    const figure = this.prepared(...size, null, family);
    if (figure.isGraph) return figure;
    figure.layout.width = Math.min(figure.layout.width, widestChart * figure.magnification);
    for (const axis of ["xaxis", "yaxis"]) {
      const { autorange, range } = this.plot.layout[axis];
      if (!autorange && range) figure.layout[axis].range = [...range];
    }
    return figure;
  }

  frameGraph(data, layout, magnification) {
    if (this.zoom) [layout.xaxis.range, layout.yaxis.range] = this.zoom.map((range) => [...range]);
    const span = ({ range }) => range[1] - range[0];
    const unit = Math.min(layout.width / span(layout.xaxis), layout.height / span(layout.yaxis));
    const zoom = unit / layout.meta.unit;
    if (magnification > 1 && zoom > 1) thickenLines(data, Math.min(zoom, magnification));
    const scaleOf = (size) => Math.max(0.72, Math.min(zoom, magnification * Math.max(1.1, Math.min(2.2, 30 / size))));
    for (const trace of data.filter((each) => each.meta === "scales")) {
      const beside = layout.meta.beside[trace.name.split(",")[0]];
      const scale = scaleOf(beside?.size ?? trace.marker.size);
      trace.marker.size *= scale;
      if (trace.textfont) trace.textfont.size *= scale;
      if (beside) [trace.x, trace.y] = [trace.x, trace.y].map((along, axis) => along.map((at) => at + beside.shift[axis] * (scale / zoom - 1)));
    }
    for (const trace of data.filter((each) => each.visible === false)) {
      if (this.zoom && unit >= layout.meta.namesFrom) trace.visible = true;
      else Object.assign(trace, { x: [], y: [], text: [] });
    }
    const reach = magnification * Math.max(0.85, Math.min(unit / layout.meta.unit, 1.3));
    for (const label of layout.annotations) [label.ax, label.ay] = [label.ax * reach, label.ay * reach];
    new LabelFitter(data, layout, unit);
  }

  listen() {
    this.listening = true;
    this.plot.on("plotly_click", ({ points }) => points[0]?.customdata && this.onAction(points[0].customdata));
    this.plot.on("plotly_hover", ({ points }) => this.element.classList.toggle("pointing", Boolean(points[0]?.customdata)));
    this.plot.on("plotly_unhover", () => this.element.classList.remove("pointing"));
    this.plot.on("plotly_relayout", () => this.plot.layout.meta?.unit && setTimeout(() => this.setZoom(this.ranges())));
  }
}
