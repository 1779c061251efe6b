// Marks as SVG. It has only paths, texts and images with plain attributes, which drawing and slide programs all read.

/** @param {Artwork} artwork */
async function writeSvg({ title, marks, extent: { left, top, right, bottom } }) {
  const NAMESPACE = "http://www.w3.org/2000/svg";
  /**
   * @param {string} name
   * @param {Record<string, string | number | false | undefined>} attributes
   * @param {(Element | string)[]} content
   */
  const element = (name, attributes, content = []) => {
    const made = document.createElementNS(NAMESPACE, name);
    for (const [key, value] of Object.entries(attributes)) if (value || value === 0) made.setAttribute(key, String(value));
    // XML has no way to write a control character.
    for (const part of content) made.append(...(typeof part === "string" ? [part.replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, " ")] : [part, "\n"]));
    return made;
  };
  const painted = (/** @type {string} */ role, /** @type {Paint | undefined} */ paint) => ({
    [role]: paint ? Marks.hex(paint) : "none",
    [`${role}-opacity`]: paint && paint.alpha < 1 && Marks.numbers([paint.alpha], 3),
  });
  const stroked = (/** @type {Stroke | undefined} */ stroke) =>
    stroke && {
      ...painted("stroke", stroke.paint),
      "stroke-width": Marks.numbers([stroke.width]),
      "stroke-dasharray": Marks.numbers(stroke.dashes),
      "stroke-dashoffset": stroke.dashOffset !== 0 && Marks.numbers([stroke.dashOffset]),
      "stroke-linecap": stroke.cap !== "butt" && stroke.cap,
      "stroke-linejoin": stroke.join !== "miter" && stroke.join,
    };

  /** @type {Map<Mark, string>} */
  const sharpSources = new Map();
  for (const mark of marks) if (mark.kind === "image") sharpSources.set(mark, (await Marks.sharpImage(mark)).canvas.toDataURL());

  /** @param {Mark} mark */
  function drawn(mark) {
    if (mark.kind === "shape") {
      return [element("path", { d: String(mark.contour), ...painted("fill", mark.fill), "fill-rule": mark.isEvenOdd && "evenodd", ...stroked(mark.stroke) })];
    }
    const transform = `matrix(${Marks.matrix(mark.placing)})`;
    if (mark.kind === "image") {
      const image = element("image", { width: 1, height: 1, preserveAspectRatio: "none", transform });
      image.setAttributeNS("http://www.w3.org/1999/xlink", "xlink:href", sharpSources.get(mark) ?? mark.source);
      return [image];
    }
    const { family, size, weight, style } = mark.face;
    const font = { "font-family": family, "font-size": Marks.numbers([size]), "font-weight": weight, "font-style": style !== "normal" && style };
    const set = { transform, "text-anchor": ["start", "middle", "end"][2 * mark.anchor], ...font };
    // A halo is a text of its own, since not every program can put a stroke under a fill.
    const halo = mark.halo ? [element("text", { ...set, fill: "none", ...stroked(mark.halo), "aria-hidden": "true" }, [mark.text])] : [];
    return [...halo, element("text", { ...set, ...painted("fill", mark.fill) }, [mark.text])];
  }

  /** @type {Map<Contour, string>} */
  const clipNames = new Map();
  const body = Marks.byClips(marks).flatMap((run) =>
    run.clips.reduce((content, clip) => {
      if (!clipNames.has(clip)) clipNames.set(clip, `clip${clipNames.size}`);
      return [element("g", { "clip-path": `url(#${clipNames.get(clip)})` }, content)];
    }, run.marks.flatMap(drawn)),
  );
  const clipPaths = [...clipNames].map(([clip, id]) => element("clipPath", { id }, [element("path", { d: String(clip) })]));
  const [width, height] = [right - left, bottom - top];
  const svg = element("svg", { width, height, viewBox: `0 0 ${width} ${height}`, "text-rendering": "geometricPrecision" }, [
    element("title", {}, [title]),
    element("defs", {}, clipPaths),
    element("rect", { width, height, fill: "#ffffff" }),
    element("g", { transform: `translate(${-left} ${-top})` }, body),
  ]);
  return new Blob([new XMLSerializer().serializeToString(svg)], { type: "image/svg+xml" });
}
