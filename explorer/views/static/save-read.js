// Reads a part of the page as marks. It asks the browser where everything is and how it looks, so style sheets count.

/** @typedef {{ opacity: number, clips: Contour[] }} Inherited What an element's ancestors do to it. */

class MarkReader {
  /** What is only there to be operated, or to be referred to. */
  static LEFT_OUT = "button, input, select, defs, clipPath, pattern, title, desc, style";

  /**
   * The marks of all that is inside an element.
   * @param {Element} parent
   */
  static read(parent) {
    const reader = new MarkReader();
    reader.readChildren(parent, { opacity: 1, clips: [] });
    return reader.marks.filter(Marks.extentOf);
  }

  constructor() {
    /** @type {Mark[]} */
    this.marks = [];
    this.ruler = Marks.canvas(1, 1);
  }

  /**
   * @param {Element} parent
   * @param {Inherited} inherited
   */
  readChildren(parent, inherited) {
    for (const child of parent.childNodes) {
      if (child instanceof Element) this.readElement(child, inherited);
      else if (child instanceof Text && parent instanceof HTMLElement) this.add(htmlTextMarks(child, this, inherited.opacity), inherited.clips);
    }
  }

  /**
   * @param {Element} element
   * @param {Inherited} inherited
   */
  readElement(element, inherited) {
    const style = getComputedStyle(element);
    const opacity = inherited.opacity * Number(style.opacity);
    if (style.display === "none" || style.visibility !== "visible" || !opacity || element.matches(MarkReader.LEFT_OUT)) return;
    const isSvg = element instanceof SVGGraphicsElement;
    const clips = isSvg && style.clipPath !== "none" ? [...inherited.clips, svgClip(element, style)] : inherited.clips;
    if (isSvg) readSvgElement(element, style, this, { opacity, clips });
    else if (element instanceof HTMLElement) readHtmlBox(element, style, this, { opacity, clips });
    if (!(element instanceof SVGTextElement)) this.readChildren(element, { opacity, clips });
  }

  /**
   * @param {(ShapeMark | TextMark | ImageMark)[]} marks
   * @param {Contour[]} clips
   */
  add(marks, clips) {
    this.marks.push(...marks.map((mark) => ({ ...mark, clips })));
  }

  /**
   * @param {CSSStyleDeclaration} style
   * @returns {Face}
   */
  static face({ fontFamily, fontSize, fontWeight, fontStyle }) {
    return { family: fontFamily, size: parseFloat(fontSize), weight: fontWeight, style: fontStyle };
  }

  /**
   * The browser gives the box of a line, but not its baseline.
   * @param {string} text
   * @param {Face} face
   * @returns {{ width: number, drop: number }} `drop` is how far the baseline lies below the middle of that box.
   */
  measure(text, face) {
    const size = 200; // the browser rounds a font's heights to whole pixels
    this.ruler.font = Marks.font({ ...face, size });
    const { width, fontBoundingBoxAscent, fontBoundingBoxDescent } = this.ruler.measureText(text);
    return { width: (width * face.size) / size, drop: (((fontBoundingBoxAscent - fontBoundingBoxDescent) / 2) * face.size) / size };
  }
}
