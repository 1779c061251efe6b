// Traced glyphs as a TrueType font, with just the tables that a PDF needs. Publishers refuse PDF's simpler Type 3.

class TrueType {
  /** @param {number[]} values As bytes, two each, with the high one first. */
  static shorts(values) {
    return values.flatMap((value) => [(value >> 8) & 255, value & 255]);
  }

  /** @param {number[]} values As bytes, four each. */
  static longs(values) {
    return TrueType.shorts(values.flatMap((value) => [value >>> 16, value]));
  }

  /** @param {number[]} bytes */
  static padded(bytes) {
    return bytes.concat(Array(-bytes.length & 3).fill(0));
  }

  /** @param {number[]} bytes */
  static checksum(bytes) {
    return bytes.reduce((sum, byte, at) => (sum + (byte << (24 - 8 * (at % 4)))) >>> 0, 0);
  }

  /**
   * Left, bottom, right and top.
   * @param {Corner[]} corners
   */
  static bounds(corners) {
    const ends = [Math.min, Math.max].flatMap((end) => [0, 1].map((axis) => ({ end, axis })));
    return ends.map(({ end, axis }) => corners.reduce((found, corner) => end(found, corner[axis]), corners[0]?.[axis] ?? 0));
  }

  /** @param {Glyph} glyph */
  static outline({ loops }) {
    if (!loops.length) return [];
    const ON_THE_CURVE = 1;
    const corners = loops.flat();
    let count = 0;
    const lastCorners = loops.map((loop) => (count += loop.length) - 1);
    const moves = [0, 1].flatMap((axis) => corners.map((corner, at) => corner[axis] - (corners[at - 1]?.[axis] ?? 0)));
    const heading = TrueType.shorts([loops.length, ...TrueType.bounds(corners), ...lastCorners, 0]); // and no instructions
    return TrueType.padded([...heading, ...corners.map(() => ON_THE_CURVE), ...TrueType.shorts(moves)]);
  }

  /**
   * @param {Glyph[]} glyphs
   * @returns {Record<string, number[]>} In the order of their names, as the file must list them.
   */
  static tables(glyphs) {
    const { shorts, longs } = TrueType;
    const most = (/** @type {(glyph: Glyph) => number} */ measure) => Math.max(...glyphs.map(measure));
    const outlines = glyphs.map(TrueType.outline);
    const [left, bottom, right, top] = TrueType.bounds(glyphs.flatMap(({ loops }) => loops.flat()));
    const version = longs([0x10000]);
    const zeros = (/** @type {number} */ count) => shorts(Array(count).fill(0));
    const [magic, noDates, smallestSize, leftToRight, longOffsets] = [longs([0x5f0f3cf5]), zeros(8), 6, 2, 1];
    let offset = 0;
    return {
      glyf: outlines.flat(),
      head: [version, version, zeros(2), magic, shorts([0, GlyphTracer.UNITS]), noDates, shorts([left, bottom, right, top, 0, smallestSize, leftToRight, longOffsets, 0])].flat(),
      hhea: [version, shorts([top, bottom, 0, most(({ advance }) => advance), left, 0, right, 1]), zeros(7), shorts([glyphs.length])].flat(),
      hmtx: shorts(glyphs.flatMap(({ advance, loops }) => [advance, TrueType.bounds(loops.flat())[0]])),
      loca: longs([0, ...outlines.map((outline) => (offset += outline.length))]),
      maxp: [version, shorts([glyphs.length, most(({ loops }) => loops.flat().length), most(({ loops }) => loops.length), 0, 0, 1]), zeros(8)].flat(),
    };
  }

  /** @param {Glyph[]} glyphs */
  static file(glyphs) {
    const { shorts, longs, padded, checksum } = TrueType;
    const tables = Object.entries(TrueType.tables(glyphs));
    const power = Math.floor(Math.log2(tables.length));
    const heading = [...longs([0x10000]), ...shorts([tables.length, 16 << power, power, 16 * tables.length - (16 << power)])];
    let [offset, adjustmentAt] = [heading.length + 16 * tables.length, 0];
    for (const [name, bytes] of tables) {
      heading.push(...new TextEncoder().encode(name), ...longs([checksum(bytes), offset, bytes.length]));
      if (name === "head") adjustmentAt = offset + 8;
      offset += padded(bytes).length;
    }
    const whole = heading.concat(...tables.map(([, bytes]) => padded(bytes)));
    whole.splice(adjustmentAt, 4, ...longs([0xb1b0afba - checksum(whole)]));
    return new Uint8Array(whole);
  }
}
