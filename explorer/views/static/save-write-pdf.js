// Marks as a PDF of one page, with vector shapes, and text that can be searched and copied.

/** A PDF's numbered objects. */
class PdfFile {
  constructor() {
    /** @type {Blob[]} */
    this.objects = [];
  }

  /** @param {string} text In hexadecimal UTF-16, which needs no escapes. */
  static string(text) {
    return `<${text.split("").map((unit) => unit.charCodeAt(0).toString(16).padStart(4, "0")).join("")}>`;
  }

  /**
   * @param {BlobPart[]} parts
   * @returns {string} A reference to the new object.
   */
  add(...parts) {
    return `${this.objects.push(new Blob([`${this.objects.length + 1} 0 obj\n`, ...parts, "\nendobj\n"]))} 0 R`;
  }

  /** @param {BlobPart} content */
  async addStream(content, entries = "") {
    const packed = await new Response(new Blob([content]).stream().pipeThrough(new CompressionStream("deflate"))).blob();
    return this.add(`<< ${entries} /Filter /FlateDecode /Length ${packed.size} >>\nstream\n`, packed, "\nendstream");
  }

  /** @param {string} entries Those of the trailer. */
  finish(entries) {
    const heading = new Blob(["%PDF-1.5\n%éé\n"]); // bytes over 127 mark the file as binary
    const size = this.objects.length + 1;
    let [offset, index] = [heading.size, `xref\n0 ${size}\n0000000000 65535 f \n`];
    for (const object of this.objects) {
      index += `${String(offset).padStart(10, "0")} 00000 n \n`;
      offset += object.size;
    }
    return new Blob([heading, ...this.objects, index, `trailer\n<< /Size ${size} ${entries} >>\nstartxref\n${offset}\n%%EOF\n`], { type: "application/pdf" });
  }
}

/** The glyphs of one face that a figure uses. */
class PdfFont {
  /**
   * @param {string} name
   * @param {Face} face
   */
  constructor(name, face) {
    this.name = name;
    this.face = face;
    this.ruler = Object.assign(Marks.canvas(1, 1), { font: Marks.font({ ...face, size: 1000 }) }); // PDF counts thousandths of an em
    /** @type {Glyph[]} The first stands for a missing one. */
    this.glyphs = [{ text: "", advance: 0, loops: [] }];
    /** @type {Map<string, number>} */
    this.numbers = new Map();
  }

  /**
   * The operators that show a line, with its anchor at the origin.
   * @param {TextMark} mark
   */
  show({ text, anchor, width, face }) {
    const pieces = GlyphTracer.split(text);
    const shrink = pieces.length > 1 ? 1 : Math.ceil(width / face.size / GlyphTracer.WIDEST) || 1;
    const numbers = pieces.map((piece) => {
      if (!this.numbers.has(piece)) this.numbers.set(piece, this.glyphs.push(GlyphTracer.trace(piece, face, shrink)) - 1);
      return Number(this.numbers.get(piece));
    });
    // Each glyph ends where the browser, with its kerning, ends the text so far.
    let reached = 0;
    const spaced = numbers.map((number, at) => {
      const end = this.ruler.measureText(pieces.slice(0, at + 1).join("")).width / shrink;
      const stepBack = reached + (1000 * this.glyphs[number].advance) / GlyphTracer.UNITS - end;
      reached = end;
      return `${Marks.numbers([stepBack], 1)} ${PdfFile.string(String.fromCharCode(number))}`;
    });
    return `BT /${this.name} ${Marks.numbers([face.size * shrink])} Tf 1 0 0 -1 ${Marks.numbers([-anchor * width])} 0 Tm [${spaced.join(" ")}] TJ ET`;
  }

  /** Which text each glyph stands for. */
  toUnicode() {
    const MOST_UNITS = 256; // that one glyph may stand for
    // A reader takes letters as they lie from left to right, and itself turns round the scripts that run the other way.
    const asLaid = (/** @type {string} */ text) => text.replace(/[\p{sc=Arabic}\p{sc=Hebrew}][\p{sc=Arabic}\p{sc=Hebrew} ]*(?<! )/gu, (run) => [...run].reverse().join(""));
    const entries = this.glyphs.map(
      ({ text }, number) => `1 beginbfchar ${PdfFile.string(String.fromCharCode(number))} ${PdfFile.string(asLaid(text).slice(0, MOST_UNITS))} endbfchar`,
    );
    return [
      "/CIDInit /ProcSet findresource begin 12 dict begin begincmap",
      "/CIDSystemInfo << /Registry (Adobe) /Ordering (UCS) /Supplement 0 >> def /CMapName /Adobe-Identity-UCS def /CMapType 2 def",
      "1 begincodespacerange <0000> <ffff> endcodespacerange",
      ...entries.slice(1),
      "endcmap CMapName currentdict /CMap defineresource pop end end",
    ].join("\n");
  }

  /** @param {PdfFile} file */
  async addTo(file) {
    const inThousandths = (/** @type {number[]} */ values) => Marks.numbers(values.map((value) => (1000 * value) / GlyphTracer.UNITS));
    const program = TrueType.file(this.glyphs);
    // Six letters mark a subset. They follow from its content, lest a paper with two figures take one font for the other.
    const hash = program.reduce((sum, byte) => (31 * sum + byte) % 26 ** 6, 0);
    const subset = Array.from({ length: 6 }, (_, place) => String.fromCharCode(65 + (Math.floor(hash / 26 ** place) % 26))).join("");
    const name = `/${subset}+Figure-${this.face.weight}`;
    const bounds = TrueType.bounds(this.glyphs.flatMap(({ loops }) => loops.flat()));
    const heights = `/Ascent ${1000 * Marks.REACH.up} /Descent ${-1000 * Marks.REACH.down} /CapHeight 700`;
    const embedded = await file.addStream(program, `/Length1 ${program.length}`);
    const descriptor = file.add(
      `<< /Type /FontDescriptor /FontName ${name} /Flags 4 /FontBBox [${inThousandths(bounds)}] /ItalicAngle 0 ${heights} /StemV 80 /FontFile2 ${embedded} >>`,
    );
    const glyphs = file.add(
      `<< /Type /Font /Subtype /CIDFontType2 /BaseFont ${name} /FontDescriptor ${descriptor} /CIDToGIDMap /Identity `,
      `/CIDSystemInfo << /Registry (Adobe) /Ordering (Identity) /Supplement 0 >> /W [0 [${inThousandths(this.glyphs.map(({ advance }) => advance))}]] >>`,
    );
    const texts = await file.addStream(this.toUnicode());
    return file.add(`<< /Type /Font /Subtype /Type0 /BaseFont ${name} /Encoding /Identity-H /DescendantFonts [${glyphs}] /ToUnicode ${texts} >>`);
  }
}

class PdfPage {
  static POINTS_PER_PIXEL = 0.75;
  /** @type {Record<string, string>} */
  static VERBS = { M: "m", L: "l", C: "c", Z: "h" };

  constructor() {
    this.file = new PdfFile();
    /** @type {Map<string, PdfFont>} */
    this.fonts = new Map();
    /** @type {Set<string>} The entries of the page's resources. */
    this.opacities = new Set();
    /** @type {string[]} */
    this.images = [];
  }

  /** @param {Contour} contour */
  static path({ segments }) {
    return segments.map(({ verb, points }) => `${Marks.numbers(points)} ${PdfPage.VERBS[verb]}`).join(" ");
  }

  /**
   * @param {Paint} paint
   * @param {boolean} isStroke PDF writes a stroke's operators in capitals.
   */
  colour({ rgb, alpha }, isStroke) {
    const [colouring, fading] = isStroke ? ["RG", "CA"] : ["rg", "ca"];
    const [solid, share] = [`${Marks.numbers(rgb.map((part) => part / 255), 3)} ${colouring}`, Marks.numbers([alpha], 3)];
    if (alpha === 1) return solid;
    this.opacities.add(`/${fading}${share} << /${fading} ${share} >>`);
    return `${solid} /${fading}${share} gs`;
  }

  /** @param {Stroke} stroke */
  pen({ paint, width, dashes, dashOffset, cap, join }) {
    const period = 2 * dashes.reduce((sum, length) => sum + length, 0);
    const phase = period && ((dashOffset % period) + period) % period; // it may not be negative
    const ends = `${["butt", "round", "square"].indexOf(cap)} J ${["miter", "round", "bevel"].indexOf(join)} j`;
    return `${this.colour(paint, true)} ${Marks.numbers([width])} w [${Marks.numbers(dashes)}] ${Marks.numbers([phase])} d ${ends}`;
  }

  /** @param {ShapeMark} mark */
  shape({ contour, fill, isEvenOdd, stroke }) {
    // Done in one go, the fill would not show through a faint stroke.
    const path = PdfPage.path(contour);
    const filling = fill ? `${this.colour(fill, false)} ${path} ${isEvenOdd ? "f*" : "f"}` : "";
    return `${filling} ${stroke ? `${this.pen(stroke)} ${path} S` : ""}`;
  }

  /** @param {TextMark} mark */
  text(mark) {
    const key = Marks.font({ ...mark.face, size: 1 });
    const font = this.fonts.get(key) ?? new PdfFont(`F${this.fonts.size}`, mark.face);
    this.fonts.set(key, font);
    const line = font.show(mark);
    // The halo stands for no text, or a search would find each name twice.
    const halo = mark.halo ? `/Span << /ActualText () >> BDC q ${this.pen(mark.halo)} 1 Tr ${line} Q EMC` : "";
    return `${Marks.matrix(mark.placing)} cm ${halo} ${this.colour(mark.fill, false)} ${line}`;
  }

  /** @param {ImageMark} mark */
  async image(mark) {
    const pen = await Marks.sharpImage(mark);
    const { width, height } = pen.canvas;
    const { data } = pen.getImageData(0, 0, width, height);
    const opacities = new Uint8Array(width * height).map((_, pixel) => data[4 * pixel + 3]);
    const colours = new Uint8Array(3 * width * height).map((_, at) => data[at + Math.floor(at / 3)]);
    const entries = `/Subtype /Image /Width ${width} /Height ${height} /BitsPerComponent 8`;
    const isOpaque = opacities.every((value) => value === 255);
    const mask = isOpaque ? "" : `/SMask ${await this.file.addStream(opacities, `${entries} /ColorSpace /DeviceGray`)}`;
    const name = `/I${this.images.length}`;
    this.images.push(`${name} ${await this.file.addStream(colours, `${entries} /ColorSpace /DeviceRGB ${mask}`)}`);
    return `${Marks.matrix(mark.placing.translate(0, 1).flipY())} cm ${name} Do`;
  }

  /** @param {Artwork} artwork */
  async write({ title, marks, extent: { left, top, right, bottom } }) {
    const { file } = this;
    const scale = PdfPage.POINTS_PER_PIXEL;
    const size = Marks.numbers([scale * (right - left), scale * (bottom - top)]);
    const lines = [`1 g 0 0 ${size} re f 4 M`, `${Marks.matrix(new DOMMatrix().scale(scale, -scale).translate(-left, -bottom))} cm`];
    for (const run of Marks.byClips(marks)) {
      lines.push("q", ...run.clips.map((clip) => `${PdfPage.path(clip)} W n`));
      for (const mark of run.marks) lines.push(`q ${mark.kind === "shape" ? this.shape(mark) : mark.kind === "text" ? this.text(mark) : await this.image(mark)} Q`);
      lines.push("Q");
    }
    const fonts = [];
    for (const font of this.fonts.values()) fonts.push(`/${font.name} ${await font.addTo(file)}`);
    const resources = `/Font << ${fonts.join(" ")} >> /ExtGState << ${[...this.opacities].join(" ")} >> /XObject << ${this.images.join(" ")} >>`;
    const contents = await file.addStream(lines.join("\n"));
    const parent = `${file.objects.length + 2} 0 R`; // the list of pages, which comes next but one
    const page = file.add(`<< /Type /Page /Parent ${parent} /MediaBox [0 0 ${size}] /Resources << ${resources} >> /Contents ${contents} >>`);
    file.add(`<< /Type /Pages /Kids [${page}] /Count 1 >>`);
    const [root, info] = [file.add(`<< /Type /Catalog /Pages ${parent} >>`), file.add(`<< /Title ${PdfFile.string(`\ufeff${title}`)} >>`)];
    return file.finish(`/Root ${root} /Info ${info}`);
  }
}

/** @param {Artwork} artwork */
function writePdf(artwork) {
  return new PdfPage().write(artwork);
}
