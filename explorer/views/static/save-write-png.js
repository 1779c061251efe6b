// Marks as PNG.

/**
 * @param {Artwork} artwork
 * @returns {Promise<Blob>}
 */
async function writePng({ marks, extent: { left, top, right, bottom } }) {
  const DOTS_PER_PIXEL = 3; // 288 an inch, which is enough for print
  const pen = Marks.canvas(DOTS_PER_PIXEL * (right - left), DOTS_PER_PIXEL * (bottom - top));
  pen.fillStyle = "#ffffff";
  pen.fillRect(0, 0, pen.canvas.width, pen.canvas.height);
  pen.scale(DOTS_PER_PIXEL, DOTS_PER_PIXEL);
  pen.translate(-left, -top);
  Object.assign(pen, { imageSmoothingEnabled: false, miterLimit: 4, textRendering: "geometricPrecision" });

  const colour = (/** @type {Paint} */ { rgb, alpha }) => `rgb(${rgb.join(" ")} / ${alpha})`;
  const takeUp = (/** @type {Stroke} */ { paint, width, dashes, dashOffset, cap, join }) => {
    Object.assign(pen, { strokeStyle: colour(paint), lineWidth: width, lineDashOffset: dashOffset, lineCap: cap, lineJoin: join });
    pen.setLineDash(dashes);
  };

  /** @param {ShapeMark} mark */
  function drawShape({ contour, fill, isEvenOdd, stroke }) {
    const path = new Path2D(String(contour));
    if (fill) {
      pen.fillStyle = colour(fill);
      pen.fill(path, isEvenOdd ? "evenodd" : "nonzero");
    }
    if (stroke) {
      takeUp(stroke);
      pen.stroke(path);
    }
  }

  /** @param {TextMark} mark */
  function drawText({ text, anchor, width, face, fill, halo }) {
    Object.assign(pen, { font: Marks.font(face), fillStyle: colour(fill) });
    if (halo) {
      takeUp(halo);
      pen.strokeText(text, -anchor * width, 0);
    }
    pen.fillText(text, -anchor * width, 0);
  }

  for (const run of Marks.byClips(marks)) {
    pen.save();
    for (const clip of run.clips) pen.clip(new Path2D(String(clip)));
    const page = pen.getTransform();
    for (const mark of run.marks) {
      pen.setTransform(mark.kind === "shape" ? page : page.multiply(mark.placing));
      if (mark.kind === "shape") drawShape(mark);
      else if (mark.kind === "text") drawText(mark);
      else pen.drawImage((await Marks.sharpImage(mark)).canvas, 0, 0, 1, 1);
    }
    pen.restore();
  }
  return new Promise((done, failed) => pen.canvas.toBlob((blob) => (blob ? done(blob) : failed(new Error("it is too large for a PNG")))));
}
