// A graph's labels are placed for one size of picture. Here they are fitted to its real size and zoom.

const around = (distances, count) =>
  distances.flatMap((far) => Array.from({ length: count }, (_, at) => [Math.cos, Math.sin].map((part) => far * part((2 * Math.PI * at) / count))));
const NUDGES = [[0, 0], ...around([3, 6, 10], 8)];
const POINTER_SPOTS = around([36, 48, 62, 80, 100, 125, 155, 190, 230, 280, 340], 24);
const RULER_SIZE = 12;
const ruler = document.createElement("canvas").getContext("2d");

// Boxes are in pixels from the picture's centre, with y upward; `w` and `h` are half of their sides.
const touching = (a, b, margin = 0) => Math.abs(a.x - b.x) < a.w + b.w + margin && Math.abs(a.y - b.y) < a.h + b.h + margin;
const shifted = (box, [x, y]) => ({ ...box, x: box.x + x, y: box.y + y });

class LabelFitter {
  // `unit` is the pixels for a distance of 1.
  constructor(data, layout, unit) {
    Object.assign(this, { layout, unit, labels: [], arrows: [] });
    ruler.font = `${RULER_SIZE}px ${layout.font.family}`;
    this.centre = [layout.xaxis, layout.yaxis].map(({ range }) => (range[0] + range[1]) / 2);
    this.nodes = data.filter((trace) => trace.meta === "scales").flatMap((trace) => this.boxesOf(trace, 0.43 * trace.marker.size));
    this.cycle = data.filter((trace) => trace.name === "cycle").flatMap((trace) => this.along(trace));
    for (const pointer of layout.annotations) this.fitPointer(pointer);
    for (const trace of data.filter((each) => each.meta === "yields")) this.fitTexts(trace);
  }

  box(x, y, w, h = w) {
    return { x: (x - this.centre[0]) * this.unit, y: (y - this.centre[1]) * this.unit, w, h };
  }

  boxesOf(trace, half) {
    return trace.x.map((x, at) => this.box(x, trace.y[at], half));
  }

  along(line) {
    const corners = this.boxesOf(line, line.line.width / 2);
    return corners.slice(1).flatMap((end, at) => {
      if (line.x[at] === null || line.x[at + 1] === null) return [];
      return [0.2, 0.4, 0.6, 0.8].map((share) => shifted(end, [share * (corners[at].x - end.x), share * (corners[at].y - end.y)]));
    });
  }

  widthOf(text, size) {
    return (ruler.measureText(text).width * size) / RULER_SIZE;
  }

  inFrame({ x, y, w, h }) {
    return Math.abs(x) + w < this.layout.width / 2 && Math.abs(y) + h < this.layout.height / 2;
  }

  // A label with an arrow stays if it can, and else goes to the nearest spot that covers nothing.
  fitPointer(pointer) {
    const atTip = this.box(pointer.x, pointer.y, this.widthOf(pointer.text, pointer.font.size) / 2 + 5, (12 * pointer.font.size) / 13);
    const taken = [...this.nodes, ...this.cycle, ...this.labels, ...this.arrows];
    const isFree = (box) => this.inFrame(box) && !touching(box, { ...atTip, w: 12, h: 12 }) && !taken.some((other) => touching(box, other, 3));
    const spots = [[pointer.ax, -pointer.ay], ...POINTER_SPOTS];
    const spot = spots.find((each) => isFree(shifted(atTip, each))) ?? spots.find((each) => this.inFrame(shifted(atTip, each))) ?? spots[0];
    [pointer.ax, pointer.ay] = [spot[0], -spot[1]];
    this.labels.push(shifted(atTip, spot));
    this.arrows.push(...[0.3, 0.5, 0.7].map((share) => shifted({ ...atTip, w: 2, h: 2 }, [share * spot[0], share * spot[1]])));
  }

  // A name gives way a little to nodes and earlier labels. With no room it is left out, until a zoom makes some.
  fitTexts(trace) {
    trace.text.forEach((text, at) => {
      const side = Array.isArray(trace.textposition) ? trace.textposition[at] : trace.textposition;
      const [w, h] = [this.widthOf(text, trace.textfont.size) / 2, 0.42 * trace.textfont.size];
      const toward = (more, less) => side.includes(more) - side.includes(less);
      const box = shifted(this.box(trace.x[at], trace.y[at], w, h), [w * toward("right", "left"), 1.4 * h * toward("top", "bottom")]);
      const near = [...this.nodes, ...this.labels].filter((other) => touching(box, other, 12));
      const nudge = NUDGES.find((each) => this.inFrame(shifted(box, each)) && !near.some((other) => touching(shifted(box, each), other, 1)));
      if (!nudge) return void (trace.text[at] = " ");
      trace.x[at] += nudge[0] / this.unit;
      trace.y[at] += nudge[1] / this.unit;
      this.labels.push(shifted(box, nudge));
    });
  }
}
