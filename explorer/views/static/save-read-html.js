// The marks of HTML: a key's swatches and words, and the captions and tables of a slide.

/**
 * A mark for each line that the browser has broken the text into.
 * @param {Text} node
 * @param {MarkReader} reader
 * @param {number} opacity
 */
function htmlTextMarks(node, reader, opacity) {
  /** @type {{ text: string, box: DOMRect, left: number, right: number }[]} */
  const lines = [];
  const range = document.createRange();
  for (const { 1: space, 2: letter, index } of node.data.matchAll(/(\s*)(\S)/gu)) {
    range.setStart(node, index + space.length);
    range.setEnd(node, index + space.length + letter.length);
    const [box, line] = [range.getBoundingClientRect(), lines.at(-1)];
    if (!line || box.top > line.box.top + line.box.height / 2) lines.push({ text: letter, box, left: box.left, right: box.right });
    else Object.assign(line, { text: line.text + (space && " ") + letter, left: Math.min(line.left, box.left), right: Math.max(line.right, box.right) });
  }
  const style = getComputedStyle(/** @type {Element} */ (node.parentElement));
  return lines.flatMap(({ text, box, left, right }) => htmlLineMark(text, new DOMRect(left, box.y, right - left, box.height), style, reader, opacity));
}

/**
 * @param {string} text
 * @param {DOMRect} box
 * @param {CSSStyleDeclaration} style
 * @param {MarkReader} reader
 * @param {number} opacity
 * @returns {TextMark[]}
 */
function htmlLineMark(text, box, style, reader, opacity) {
  const [face, fill] = [MarkReader.face(style), Marks.paint(style.color, opacity)];
  const { width, drop } = reader.measure(text, face);
  const anchor = style.textAlign === "center" ? 0.5 : 0;
  const placing = new DOMMatrix().translate(box.x + anchor * box.width, box.y + box.height / 2 + drop);
  return fill ? [{ kind: "text", text, placing, anchor, width, face, fill }] : [];
}

/**
 * What an element paints itself: its rim, background and border, and the sign that a swatch has for content.
 * @param {HTMLElement} element
 * @param {CSSStyleDeclaration} style
 * @param {MarkReader} reader
 * @param {Inherited} inherited
 */
function readHtmlBox(element, style, reader, { opacity, clips }) {
  if (element instanceof HTMLCanvasElement || element instanceof HTMLImageElement) throw new Error(`a ${element.localName} cannot be saved`);
  const box = element.getBoundingClientRect();
  const rounding = style.borderTopLeftRadius;
  const radius = parseFloat(rounding) * (rounding.endsWith("%") ? box.width / 100 : 1);
  const grown = (/** @type {number} */ by) =>
    Contour.box(new DOMRect(box.x - by, box.y - by, box.width + 2 * by, box.height + 2 * by), radius && Math.max(0, radius + by));

  const [, rimColour, rimWidth] = style.boxShadow.match(/^(.*\)) 0px 0px 0px ([\d.]+)px$/) ?? [];
  const [rim, ground] = [rimColour ?? "none", style.backgroundColor].map((colour) => Marks.paint(colour, opacity));
  if (rim) reader.add([{ kind: "shape", contour: grown(Number(rimWidth)), fill: rim }], clips);
  if (ground) reader.add([{ kind: "shape", contour: grown(0), fill: ground }], clips);
  if (style.backgroundImage !== "none") reader.add(htmlGradientMarks(box, style, opacity), [...clips, grown(0)]);
  reader.add(htmlBorderMarks(box, style, grown, opacity), clips);

  const sign = getComputedStyle(element, "::before");
  const text = sign.content.match(/^"(.+)"$/)?.[1];
  if (text) reader.add(htmlLineMark(text, box, sign, reader, opacity * Number(sign.opacity)), clips);
}

/**
 * @param {DOMRect} box
 * @param {CSSStyleDeclaration} style
 * @param {(by: number) => Contour} grown The box's outline, moved outward.
 * @param {number} opacity
 * @returns {ShapeMark[]}
 */
function htmlBorderMarks({ left, top, right, bottom }, style, grown, opacity) {
  /** @type {Record<string, (inset: number) => string>} */
  const sides = {
    top: (inset) => `M${left},${top + inset}H${right}`,
    right: (inset) => `M${right - inset},${top}V${bottom}`,
    bottom: (inset) => `M${left},${bottom - inset}H${right}`,
    left: (inset) => `M${left + inset},${top}V${bottom}`,
  };
  const isAllRound = new Set(Object.keys(sides).map((side) => style.getPropertyValue(`border-${side}`))).size === 1;
  return (isAllRound ? ["top"] : Object.keys(sides)).flatMap((side) => {
    const [thickness, kind, colour] = ["width", "style", "color"].map((part) => style.getPropertyValue(`border-${side}-${part}`));
    const width = parseFloat(thickness);
    const paint = width ? Marks.paint(colour, opacity) : undefined;
    if (!paint) return [];
    const dashes = { dashed: [3 * width, (isAllRound ? 2 : 1) * width], dotted: [width, width] }[kind];
    const lineWidth = kind === "double" ? Math.max(1, Math.round(width / 3)) : width;
    const insets = kind === "double" ? [lineWidth / 2, width - lineWidth / 2] : [width / 2];
    return insets.map((inset) => {
      const contour = isAllRound ? grown(-inset) : Contour.parse(sides[side](inset));
      return { kind: "shape", contour, stroke: Marks.stroke(paint, lineWidth, dashes) };
    });
  });
}

/**
 * The gradients of our swatches, as upright strips. Each is centred, has two colours, and runs from left to right.
 * @param {DOMRect} box
 * @param {CSSStyleDeclaration} style
 * @param {number} opacity
 * @returns {ShapeMark[]}
 */
function htmlGradientMarks(box, style, opacity) {
  const BLEND_STRIPS = 24;
  const sizes = style.backgroundSize.split(", ");
  const layers = style.backgroundImage.split(/, (?=[a-z-]+-gradient|url)/).map((layer, at) => {
    const colours = layer.match(/(rgba?|color)\(.*?\)/g) ?? [];
    const [from, to = from] = colours.flatMap((colour) => Marks.paint(colour, opacity) ?? []);
    const isPlain = new Set(colours).size === 1;
    if (!from || colours.length > 2 || !(isPlain || layer.startsWith("linear-gradient(90deg"))) throw new Error(`the background ${layer} cannot be saved`);
    const [width, height] = [box.width, box.height].map((whole, axis) => {
      const length = sizes[at].split(" ")[axis] ?? "auto";
      return length === "auto" ? whole : parseFloat(length) * (length.endsWith("%") ? whole / 100 : 1);
    });
    const [x, y] = [box.x + (box.width - width) / 2, box.y + (box.height - height) / 2];
    const count = isPlain ? 1 : /50%.*50%/.test(layer) ? 2 : BLEND_STRIPS;
    // Each strip runs on to the right edge, under the later ones, so that no seam shows.
    return Array.from({ length: count }, (_, strip) => {
      const rgb = from.rgb.map((part, channel) => part + ((to.rgb[channel] - part) * strip) / Math.max(1, count - 1));
      const start = (width * strip) / count;
      return /** @type {ShapeMark} */ ({ kind: "shape", contour: Contour.box({ x: x + start, y, width: width - start, height }), fill: { ...from, rgb } });
    });
  });
  return layers.reverse().flat();
}
