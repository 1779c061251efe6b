// A figure on its way to a file is a list of marks: shapes, texts and images, bottom first, in the page's pixels.
// The save-read scripts make the list from the page, and the save-write scripts turn it into SVG, PDF or PNG.

/** @typedef {{ verb: string, points: number[] }} Segment The verb is M, L, C or Z, as in SVG. */
/** @typedef {{ rgb: number[], alpha: number }} Paint The three parts run to 255. */
/** @typedef {{ paint: Paint, width: number, dashes: number[], dashOffset: number, cap: string, join: string }} Stroke */
/** @typedef {{ left: number, top: number, right: number, bottom: number }} Extent */
/** @typedef {{ family: string, size: number, weight: string, style: string }} Face */
/** @typedef {{ kind: "shape", contour: Contour, fill?: Paint, isEvenOdd?: boolean, stroke?: Stroke }} ShapeMark */
/**
 * @typedef {object} TextMark One line in one face.
 * @property {"text"} kind
 * @property {string} text
 * @property {DOMMatrix} placing It takes the origin to the anchor, on the baseline.
 * @property {number} anchor The share of the width that lies before the origin: 0, 0.5 or 1.
 * @property {number} width
 * @property {Face} face
 * @property {Paint} fill
 * @property {Stroke} [halo]
 */
/** @typedef {{ kind: "image", source: string, placing: DOMMatrix }} ImageMark `placing` moves the unit square. */
/** @typedef {(ShapeMark | TextMark | ImageMark) & { clips: Contour[] }} Mark */
/** @typedef {{ title: string, marks: Mark[], extent: Extent }} Artwork */

/** Any shape, as lines and cubic curves, which every format has. */
class Contour {
  /** @type {Record<string, number>} How many numbers each of SVG's verbs takes. */
  static ARGUMENTS = { M: 2, L: 2, H: 1, V: 1, C: 6, S: 4, Q: 4, T: 2, A: 7, Z: 0 };

  /** @param {Segment[]} segments */
  constructor(segments) {
    this.segments = segments;
  }

  /** @param {string} path The attribute `d` of an SVG path. */
  static parse(path) {
    /** @type {Segment[]} */
    const segments = [];
    let [here, start, control, previous] = [[0, 0], [0, 0], [0, 0], ""];
    for (const [letter, numbers] of Contour.commands(path)) {
      const verb = letter.toUpperCase();
      const origin = letter === verb ? [0, 0] : here;
      const given = numbers.map((number, at) => number + origin[at % 2]);
      const follows = verb === "S" ? /[CS]/ : /[QT]/;
      const mirrored = follows.test(previous) ? here.map((value, axis) => 2 * value - control[axis]) : here;
      let end = given.slice(-2);
      if (verb === "H") end = [given[0], here[1]];
      if (verb === "V") end = [here[0], numbers[0] + origin[1]];
      if (verb === "A") end = [numbers[5] + origin[0], numbers[6] + origin[1]];
      if (verb === "M") start = end;
      if (verb === "Z") end = start;
      control = verb === "T" ? mirrored : given.slice(-4, -2);
      const twoThirds = (/** @type {number[]} */ from) => from.map((value, axis) => (value + 2 * control[axis]) / 3);

      if (verb === "A") segments.push(...Contour.arc(here, end, numbers));
      else if (verb === "C" || verb === "S") segments.push({ verb: "C", points: verb === "S" ? [...mirrored, ...given] : given });
      else if (verb === "Q" || verb === "T") segments.push({ verb: "C", points: [...twoThirds(here), ...twoThirds(end), ...end] });
      else if (verb === "Z") segments.push({ verb, points: [] });
      else segments.push({ verb: verb === "M" ? "M" : "L", points: end });
      [here, previous] = [end, verb];
    }
    return new Contour(segments);
  }

  /**
   * A letter may be followed by the numbers of several commands.
   * @param {string} path
   * @returns {Generator<[string, number[]]>}
   */
  static *commands(path) {
    for (const [, letter, rest] of path.matchAll(/([MLHVCSQTAZ])([^MLHVCSQTAZ]*)/gi)) {
      const numbers = (rest.match(/[-+]?(\d*\.\d+|\d+)(e[-+]?\d+)?/gi) ?? []).map(Number);
      const count = Contour.ARGUMENTS[letter.toUpperCase()];
      const repeated = { M: "L", m: "l" }[letter] ?? letter;
      if (!count) yield [letter, []];
      else for (let at = 0; at + count <= numbers.length; at += count) yield [at ? repeated : letter, numbers.slice(at, at + count)];
    }
  }

  /**
   * An elliptical arc, as curves of at most a quarter turn. It is worked out where the ellipse is a unit circle.
   * @param {number[]} from
   * @param {number[]} to
   * @param {number[]} numbers Those of SVG's command.
   * @returns {Segment[]}
   */
  static arc(from, to, [across, down, tilt, isLarge, isClockwise]) {
    if (from[0] === to[0] && from[1] === to[1]) return [];
    if (!across || !down) return [{ verb: "L", points: to }];
    const ellipse = new DOMMatrix().translate((from[0] + to[0]) / 2, (from[1] + to[1]) / 2).rotate(tilt).scale(Math.abs(across), Math.abs(down));
    const end = ellipse.inverse().transformPoint({ x: to[0], y: to[1] });
    const halfChord = Math.hypot(end.x, end.y);
    const radius = Math.max(1, halfChord); // an ellipse that is too small grows until it reaches
    const aside = ((isLarge === isClockwise ? -1 : 1) * Math.sqrt(radius ** 2 - halfChord ** 2)) / halfChord;
    const centre = { x: -aside * end.y, y: aside * end.x };
    const first = Math.atan2(-end.y - centre.y, -end.x - centre.x);
    const shortTurn = 2 * Math.asin(halfChord / radius);
    const turn = (isClockwise ? 1 : -1) * (isLarge ? 2 * Math.PI - shortTurn : shortTurn);
    const count = Math.ceil(Math.abs(turn) / (Math.PI / 2));
    const handle = (4 / 3) * Math.tan(turn / count / 4);
    const point = (/** @type {number} */ piece, /** @type {number} */ ahead) => {
      const [cos, sin] = [Math.cos, Math.sin].map((part) => radius * part(first + (turn * piece) / count));
      const { x, y } = ellipse.transformPoint({ x: centre.x + cos - ahead * sin, y: centre.y + sin + ahead * cos });
      return [x, y];
    };
    return Array.from({ length: count }, (_, at) => ({ verb: "C", points: [...point(at, handle), ...point(at + 1, -handle), ...point(at + 1, 0)] }));
  }

  /**
   * A rectangle, with round corners if it has radii. With the largest radii it is an ellipse.
   * @param {{ x: number, y: number, width: number, height: number }} box
   */
  static box({ x, y, width, height }, across = 0, down = across) {
    const [a, b] = [Math.min(across, width / 2), Math.min(down, height / 2)];
    const [wide, high, corner] = [width - 2 * a, height - 2 * b, `a${a},${b} 0 0 1`];
    return Contour.parse(`M${x + a},${y}h${wide}${corner} ${a},${b}v${high}${corner} ${-a},${b}h${-wide}${corner} ${-a},${-b}v${-high}${corner} ${a},${-b}Z`);
  }

  /** @param {DOMMatrix} placing */
  moved({ a, b, c, d, e, f }) {
    const move = (/** @type {number[]} */ points) =>
      points.map((value, at) => (at % 2 ? b * points[at - 1] + d * value + f : a * value + c * points[at + 1] + e));
    return new Contour(this.segments.map(({ verb, points }) => ({ verb, points: move(points) })));
  }

  /** @returns {Extent} */
  extent(margin = 0) {
    let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
    for (const { points } of this.segments) {
      for (let at = 0; at < points.length; at += 2) {
        [left, right] = [Math.min(left, points[at]), Math.max(right, points[at])];
        [top, bottom] = [Math.min(top, points[at + 1]), Math.max(bottom, points[at + 1])];
      }
    }
    return { left: left - margin, top: top - margin, right: right + margin, bottom: bottom + margin };
  }

  toString() {
    return this.segments.map(({ verb, points }) => verb + Marks.numbers(points)).join("");
  }
}

class Marks {
  /** How far letters reach from the baseline, with their accents, for a size of 1. */
  static REACH = { up: 0.92, down: 0.25 };

  /** @param {number[]} values */
  static numbers(values, digits = 2) {
    return values.map((value) => Number(value.toFixed(digits))).join(" ");
  }

  /** @param {DOMMatrix} placing As the six numbers that SVG and PDF both take. */
  static matrix({ a, b, c, d, e, f }) {
    return `${Marks.numbers([a, b, c, d], 4)} ${Marks.numbers([e, f])}`;
  }

  /** @param {Face} face */
  static font({ style, weight, size, family }) {
    return `${style} ${weight} ${size}px ${family}`;
  }

  /** @param {Paint} paint */
  static hex({ rgb }) {
    return `#${rgb.map((part) => Math.round(part).toString(16).padStart(2, "0")).join("")}`;
  }

  /**
   * @param {string} colour As the browser computes it.
   * @returns {Paint | undefined} Nothing, if it would leave no trace.
   */
  static paint(colour, opacity = 1) {
    if (colour === "none") return undefined;
    if (!/^(rgb|color\(srgb )/.test(colour)) throw new Error(`the paint ${colour} cannot be saved`);
    const [red, green, blue, alpha = 1] = (colour.match(/[\d.]+(e-\d+)?/g) ?? []).map(Number);
    const rgb = [red, green, blue].map((part) => (colour.startsWith("rgb") ? part : 255 * part));
    return alpha * opacity > 0 ? { rgb, alpha: alpha * opacity } : undefined;
  }

  /**
   * @param {Paint} paint
   * @param {number} width
   * @param {number[]} dashes
   * @returns {Stroke}
   */
  static stroke(paint, width, dashes = [], ends = "butt") {
    return { paint, width, dashes, dashOffset: 0, cap: ends, join: ends === "round" ? "round" : "miter" };
  }

  /**
   * @param {Mark} mark
   * @returns {Extent | undefined} Nothing, if it is all clipped away.
   */
  static extentOf(mark) {
    let own;
    if (mark.kind === "shape") own = mark.contour.extent((mark.stroke?.width ?? 0) / 2);
    else if (mark.kind === "image") own = Contour.box({ x: 0, y: 0, width: 1, height: 1 }).moved(mark.placing).extent();
    else {
      const [up, down] = [Marks.REACH.up * mark.face.size, Marks.REACH.down * mark.face.size];
      own = Contour.box({ x: -mark.anchor * mark.width, y: -up, width: mark.width, height: up + down }).moved(mark.placing).extent();
    }
    const shown = mark.clips.reduce((left, clip) => Marks.combined(left, clip.extent(), Math.max, Math.min), own);
    return shown.left <= shown.right && shown.top <= shown.bottom ? shown : undefined;
  }

  /**
   * @param {Mark} mark
   * @param {DOMMatrix} placing It shifts, and scales both ways alike.
   * @returns {Mark}
   */
  static moved(mark, placing) {
    const clips = mark.clips.map((clip) => clip.moved(placing));
    if (mark.kind !== "shape") return { ...mark, clips, placing: placing.multiply(mark.placing) };
    const stroke = mark.stroke && { ...mark.stroke, width: placing.a * mark.stroke.width, dashes: mark.stroke.dashes.map((dash) => placing.a * dash) };
    return { ...mark, clips, contour: mark.contour.moved(placing), stroke };
  }

  /**
   * The box round all that would show on white paper.
   * @param {Mark[]} marks
   */
  static inkOf(marks) {
    const isInk = (/** @type {Paint | undefined} */ paint) => paint?.rgb.some((part) => part < 255);
    const inked = marks.filter((mark) => mark.kind !== "shape" || isInk(mark.fill) || isInk(mark.stroke?.paint));
    const extents = inked.flatMap((mark) => Marks.extentOf(mark) ?? []);
    if (!extents.length) throw new Error("nothing is in view");
    return extents.reduce((all, each) => Marks.combined(all, each, Math.min, Math.max));
  }

  /**
   * @param {Extent} a
   * @param {Extent} b
   * @param {(a: number, b: number) => number} low Chooses the left and top edges.
   * @param {(a: number, b: number) => number} high
   * @returns {Extent}
   */
  static combined(a, b, low, high) {
    return { left: low(a.left, b.left), top: low(a.top, b.top), right: high(a.right, b.right), bottom: high(a.bottom, b.bottom) };
  }

  /**
   * Runs of marks with the same clips, so that a file states those once.
   * @param {Mark[]} marks
   */
  static byClips(marks) {
    /** @type {{ clips: Contour[], marks: Mark[] }[]} */
    const runs = [];
    for (const mark of marks) {
      if (runs.at(-1)?.clips !== mark.clips) runs.push({ clips: mark.clips, marks: [] });
      runs[runs.length - 1].marks.push(mark);
    }
    return runs;
  }

  /**
   * A canvas to draw on and read back.
   * @param {number} width
   * @param {number} height
   */
  static canvas(width, height) {
    const canvas = Object.assign(document.createElement("canvas"), { width, height });
    return /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d", { willReadFrequently: true }));
  }

  /**
   * The image with each pixel as a block of several. Many programs blur a small image, whatever its file asks for.
   * @param {ImageMark} mark
   */
  static async sharpImage({ source, placing }) {
    const [DOTS_PER_PIXEL, MOST_DOTS] = [3, 2000]; // the second keeps a deep zoom from making a huge file
    const image = Object.assign(new Image(), { src: source });
    await image.decode();
    const enlarged = (/** @type {number} */ count, /** @type {number} */ shown) =>
      count * Math.max(1, Math.floor(Math.min(DOTS_PER_PIXEL * Math.abs(shown), MOST_DOTS) / count));
    const pen = Marks.canvas(enlarged(image.naturalWidth, placing.a), enlarged(image.naturalHeight, placing.d));
    pen.imageSmoothingEnabled = false;
    pen.drawImage(image, 0, 0, pen.canvas.width, pen.canvas.height);
    return pen;
  }
}
