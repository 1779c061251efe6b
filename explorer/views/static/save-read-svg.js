// The marks of SVG elements: Plotly's, and those of the lessons' slides. What cannot be saved is refused, never dropped.

/**
 * @param {SVGGraphicsElement} element
 * @param {CSSStyleDeclaration} style
 * @param {MarkReader} reader
 * @param {Inherited} inherited
 */
function readSvgElement(element, style, reader, { opacity, clips }) {
  const effects = ["filter", "mask-image", "marker-start", "marker-mid", "marker-end"];
  const effect = effects.find((name) => style.getPropertyValue(name).includes("("));
  if (effect || element.matches("use, foreignObject")) throw new Error(`SVG's ${effect ?? element.tagName} cannot be saved`);
  if (element instanceof SVGTextElement) reader.add(svgTextMarks(element, reader, opacity), clips);
  if (element instanceof SVGImageElement) {
    const [x, y, width, height] = [element.x, element.y, element.width, element.height].map((length) => length.baseVal.value);
    reader.add([{ kind: "image", source: element.href.baseVal, placing: svgPlacing(element).translate(x, y).scale(width, height) }], clips);
  }
  if (!(element instanceof SVGGeometryElement)) return;
  const placing = svgPlacing(element);
  const contour = svgContour(element);
  const pattern = svgReferent(style.fill);
  const isPatterned = pattern instanceof SVGPatternElement;
  if (isPatterned) {
    const tiles = [...pattern.children].map((part) => svgShapeMark(svgTiled(part, pattern, contour.extent()), getComputedStyle(part), placing, opacity));
    reader.add(tiles.flat(), [...clips, contour.moved(placing)]);
  }
  reader.add(svgShapeMark(contour, style, placing, opacity, isPatterned ? "none" : style.fill), clips);
}

/** @param {SVGGraphicsElement} element */
function svgPlacing(element) {
  const { a, b, c, d, e, f } = /** @type {DOMMatrix} */ (element.getScreenCTM());
  return new DOMMatrix([a, b, c, d, e, f]);
}

/** @param {string} value Such as `url("#name")`. */
function svgReferent(value) {
  const name = value.match(/^url\(.*#([^"')]+)/)?.[1];
  return name ? document.getElementById(name) : null;
}

/**
 * @param {SVGGraphicsElement} element
 * @param {CSSStyleDeclaration} style
 */
function svgClip(element, style) {
  const parts = svgReferent(style.clipPath)?.children;
  if (!parts) throw new Error(`the clip ${style.clipPath} cannot be saved`);
  return new Contour([...parts].flatMap((part) => svgContour(part).segments)).moved(svgPlacing(element));
}

/** @param {Element} shape */
function svgContour(shape) {
  const lengths = (/** @type {string[]} */ ...names) => names.map((name) => Reflect.get(shape, name).baseVal.value);
  const kind = shape.tagName;
  if (kind === "path") return Contour.parse(shape.getAttribute("d") ?? "");
  if (kind === "line") return Contour.parse(`M${lengths("x1", "y1", "x2", "y2")}`);
  if (kind === "polyline" || kind === "polygon") return Contour.parse(`M${shape.getAttribute("points")}${kind === "polygon" ? "Z" : ""}`);
  if (kind === "rect") {
    const [x, y, width, height, across, down] = lengths("x", "y", "width", "height", "rx", "ry");
    return width && height ? Contour.box({ x, y, width, height }, across || down, down || across) : new Contour([]);
  }
  const [x, y, across, down] = kind === "circle" ? lengths("cx", "cy", "r", "r") : lengths("cx", "cy", "rx", "ry");
  return Contour.box({ x: x - across, y: y - down, width: 2 * across, height: 2 * down }, across, down);
}

/**
 * One part of a pattern, repeated over an area. Plotly hatches its bars so.
 * @param {Element} part
 * @param {SVGPatternElement} pattern
 * @param {Extent} area
 */
function svgTiled(part, pattern, { left, top, right, bottom }) {
  const [tile, width, height] = [svgContour(part), pattern.width.baseVal.value, pattern.height.baseVal.value];
  const segments = [];
  for (let x = Math.floor(left / width) * width; x < right; x += width) {
    for (let y = Math.floor(top / height) * height; y < bottom; y += height) segments.push(...tile.moved(new DOMMatrix().translate(x, y)).segments);
  }
  return new Contour(segments);
}

/**
 * @param {CSSStyleDeclaration} style
 * @param {number} scale
 * @param {number} opacity
 * @returns {Stroke | undefined}
 */
function svgStroke(style, scale, opacity) {
  const paint = Marks.paint(style.stroke, opacity * Number(style.strokeOpacity));
  const scaled = (/** @type {string} */ length) => scale * parseFloat(length);
  const width = scaled(style.strokeWidth);
  if (!paint || !width) return undefined;
  const dashes = style.strokeDasharray.split(",").map(scaled);
  const ends = { cap: style.strokeLinecap, join: style.strokeLinejoin };
  return { paint, width, dashes: dashes.some(Boolean) ? dashes : [], dashOffset: scaled(style.strokeDashoffset), ...ends };
}

/**
 * @param {Contour} contour
 * @param {CSSStyleDeclaration} style
 * @param {DOMMatrix} placing
 * @param {number} opacity
 * @returns {ShapeMark[]} None, if it is invisible.
 */
function svgShapeMark(contour, style, placing, opacity, filling = style.fill) {
  const { a, b, c, d } = placing;
  const scale = style.vectorEffect === "non-scaling-stroke" ? 1 : Math.sqrt(Math.abs(a * d - b * c));
  const [fill, stroke] = [Marks.paint(filling, opacity * Number(style.fillOpacity)), svgStroke(style, scale, opacity)];
  return fill || stroke ? [{ kind: "shape", contour: contour.moved(placing), fill, stroke, isEvenOdd: style.fillRule === "evenodd" }] : [];
}

/**
 * Each piece of a text, with the number of its first character as the browser counts them.
 * @param {SVGTextElement} element
 */
function svgTextPieces(element) {
  const walker = document.createTreeWalker(element, NodeFilter.SHOW_TEXT);
  const pieces = [];
  let before = "";
  while (walker.nextNode()) {
    const parent = /** @type {Element} */ (walker.currentNode.parentElement);
    if (parent.matches(MarkReader.LEFT_OUT)) continue;
    const style = getComputedStyle(parent);
    let text = walker.currentNode.textContent ?? "";
    if (style.whiteSpace !== "pre") text = text.replace(/[ \t\n]+/g, " ").replace(/(^| )$/.test(before) ? /^ / : /^$/, "");
    // Plotly sets a superscript between spaces of no width.
    const [, blank, shown] = /** @type {string[]} */ (text.match(/^([\s\u200b]*)(.*?)[\s\u200b]*$/s));
    if (shown) pieces.push({ text: shown, first: before.length + blank.length, style });
    before += text;
  }
  return pieces;
}

/**
 * @param {SVGTextElement} element
 * @param {MarkReader} reader
 * @param {number} opacity
 * @returns {TextMark[]}
 */
function svgTextMarks(element, reader, opacity) {
  const SHADOW_AS_HALO = 2.5; // the width that hides as much of a line as the graph's blurred shadow does
  const pieces = svgTextPieces(element);
  return pieces.flatMap(({ text, first, style }) => {
    const fill = Marks.paint(style.fill, opacity * Number(style.fillOpacity));
    if (!fill) return [];
    const face = MarkReader.face(style);
    const cells = text.split("").map((_, at) => element.getExtentOfChar(first + at));
    const [left, right] = [Math.min(...cells.map(({ x }) => x)), Math.max(...cells.map(({ x, width }) => x + width))];
    const { width, drop } = reader.measure(text, face);
    const anchor = pieces.length > 1 ? 0 : ({ middle: 0.5, end: 1 }[style.textAnchor] ?? 0);
    const placing = svgPlacing(element).translate(left + anchor * (right - left), cells[0].y + cells[0].height / 2 + drop);
    const shadow = Marks.paint(style.textShadow.match(/^.*?\)/)?.[0] ?? "none", opacity);
    const halo = svgStroke(style, 1, opacity) ?? (shadow && Marks.stroke(shadow, SHADOW_AS_HALO, [], "round"));
    return [{ kind: "text", text, placing, anchor, width, face, fill, halo }];
  });
}
