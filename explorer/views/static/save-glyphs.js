// A PDF must carry its fonts, and a page cannot read the browser's font files. So each letter is drawn large, and its
// outline is traced. That works for any script that the browser can show, and needs no font of ours.

/** @typedef {[number, number]} Corner */
/** @typedef {{ text: string, advance: number, loops: Corner[][] }} Glyph In `GlyphTracer.UNITS`, with y upward. */

class GlyphTracer {
  /** A font's units in one em. */
  static UNITS = 2000;
  /** The pixels in one em while tracing. Letters this large are not bent to the grid of pixels. */
  static PIXELS = 400;
  /** How far an outline may stray, in those pixels: a two-thousandth of an em. */
  static TOLERANCE = 0.2;
  /** Blank pixels round a letter, so that each outline closes. */
  static BORDER = 3;
  /** The widest glyph, in ems, whose coordinates surely fit a font's 16 bits. */
  static WIDEST = 12;
  /** Scripts whose letters stand one after another, from left to right, and keep their shapes. */
  static SIMPLE = /^[\p{sc=Latin}\p{sc=Greek}\p{sc=Cyrillic}\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{sc=Common}\p{sc=Inherited}]*$/u;

  /**
   * The glyphs' texts. A line with another script, such as Arabic, is one glyph, which the browser shapes.
   * @param {string} text
   */
  static split(text) {
    return GlyphTracer.SIMPLE.test(text) ? [...new Intl.Segmenter().segment(text)].map(({ segment }) => segment) : [text];
  }

  /**
   * @param {string} text
   * @param {Face} face
   * @param {number} shrink By how much the glyph is smaller than its em.
   * @returns {Glyph}
   */
  static trace(text, face, shrink) {
    const { UNITS, PIXELS, BORDER } = GlyphTracer;
    const font = Marks.font({ ...face, size: PIXELS / shrink });
    const size = Object.assign(Marks.canvas(1, 1), { font }).measureText(text);
    const [x, y] = [size.actualBoundingBoxLeft, size.actualBoundingBoxAscent].map((reach) => Math.ceil(reach) + BORDER);
    const [width, height] = [x + size.actualBoundingBoxRight, y + size.actualBoundingBoxDescent].map((reach) => Math.ceil(reach) + BORDER);
    const pen = Object.assign(Marks.canvas(width, height), { font });
    pen.fillText(text, x, y);
    const { data } = pen.getImageData(0, 0, width, height);
    // Against fingerprinting, a browser may answer with white or with noise.
    if (data.subarray(0, 4 * width).some((value) => value > 127)) throw new Error("this browser does not let the page read a canvas, which a PDF needs. Allow that, or save an SVG");
    // Of an emoji, which has colours of its own, the dark parts count.
    const ink = new Float32Array(width * height).map((_, at) => (data[4 * at + 3] * (255 - data[4 * at + 1])) / 255 ** 2);
    const toUnits = (/** @type {number} */ pixels) => Math.round((pixels * UNITS) / PIXELS);
    const loops = GlyphTracer.loopsRound(ink, width).map((loop) =>
      GlyphTracer.simplified([...loop, loop[0]]).map(([across, down]) => /** @type {Corner} */ ([toUnits(across + 0.5 - x), toUnits(y - down - 0.5)])),
    );
    return { text, advance: toUnits(size.width), loops: loops.filter((loop) => loop.length > 2) };
  }

  /**
   * Marching squares: the closed lines along which the ink is a half, clockwise round it.
   * @param {Float32Array} ink
   * @param {number} width
   */
  static loopsRound(ink, width) {
    const isInked = (/** @type {number} */ pixel) => ink[pixel] > 0.5;
    /** @type {Map<number, { corner: Corner, next: number }>} By the two pixels that a line passes between. */
    const crossings = new Map();
    const nameOf = (/** @type {number} */ a, /** @type {number} */ b) => 2 * Math.min(a, b) + Number(Math.abs(a - b) > 1);
    for (let pixel = 0; pixel + width + 1 < ink.length; pixel++) {
      const here = isInked(pixel);
      if (here === isInked(pixel + 1) && here === isInked(pixel + width) && here === isInked(pixel + width + 1)) continue;
      const square = [pixel, pixel + 1, pixel + width + 1, pixel + width];
      const sides = square.map((from, at) => [from, square[(at + 1) % 4]]).filter(([from, to]) => isInked(from) !== isInked(to));
      sides.forEach(([from, to], at) => {
        if (!isInked(from)) return;
        const share = (ink[from] - 0.5) / (ink[from] - ink[to]);
        const between = (/** @type {number} */ a, /** @type {number} */ b) => a + share * (b - a);
        const [nextFrom, nextTo] = sides[(at + 1) % sides.length];
        const corner = /** @type {Corner} */ ([between(from % width, to % width), between(Math.floor(from / width), Math.floor(to / width))]);
        crossings.set(nameOf(from, to), { corner, next: nameOf(nextFrom, nextTo) });
      });
    }
    const loops = [];
    for (let name of crossings.keys()) {
      const loop = [];
      for (let crossing; (crossing = crossings.get(name)); name = crossing.next) {
        crossings.delete(name);
        loop.push(crossing.corner);
      }
      loops.push(loop);
    }
    return loops;
  }

  /**
   * Douglas and Peucker's method: the corners that matter, without the last.
   * @param {Corner[]} line
   * @returns {Corner[]}
   */
  static simplified(line) {
    const [[x, y], [endX, endY]] = [line[0], line[line.length - 1]];
    const length = Math.hypot(endX - x, endY - y);
    const distances = line.map(([a, b]) => (length ? Math.abs((a - x) * (endY - y) - (b - y) * (endX - x)) / length : Math.hypot(a - x, b - y)));
    const farthest = distances.reduce((best, distance, at) => (distance > distances[best] ? at : best), 0);
    if (distances[farthest] <= GlyphTracer.TOLERANCE) return [line[0]];
    return [...GlyphTracer.simplified(line.slice(0, farthest + 1)), ...GlyphTracer.simplified(line.slice(farthest))];
  }
}
