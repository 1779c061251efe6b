// What goes into a figure's file: the figure as it is on show, in the light colours, over its key.

/** On a crowded page a figure may be too small for a paper, and on a wide one a chart too long for its type. */
const SAVED_SIZE = { leastWidth: 520, leastHeight: 320, widestChart: 680 };

/**
 * @param {FigureBox} box
 * @param {string} family The font, or nothing for the page's own.
 */
async function plotMarks(box, family) {
  const [KEY_GAP, LEAST_KEY_WIDTH] = [12, 420];
  const { data, layout, magnification } = box.forFile(SAVED_SIZE, family);
  const stage = box.element.closest(".stage");
  const runs = [...(stage?.querySelectorAll("[data-slot=summary] td:has(> .run)") ?? [])];
  // On the page, Compare's table says what each letter stands for.
  const named = (/** @type {string} */ letter) => runs.find((run) => run.firstChild?.textContent === letter)?.textContent?.replace(" ", ": ");
  if (box.element.closest(".charts")) for (const trace of data) trace.name = named(trace.name) ?? trace.name;

  const sheet = document.body.appendChild(Object.assign(document.createElement("div"), { className: "stage being-saved off-page" }));
  const [plot, keyPlace] = [0, 1].map(() => sheet.appendChild(document.createElement("div")));
  try {
    await Plotly.newPlot(plot, data, layout, { staticPlot: true });
    const marks = MarkReader.read(plot);
    const { left, right, bottom } = Marks.inkOf(marks);
    const width = Math.max((right - left) / magnification, LEAST_KEY_WIDTH);
    const key = keyPlace.appendChild(Object.assign(document.createElement("div"), { className: "legend", innerHTML: keyOfFigure(box.element, runs) }));
    Object.assign(key.style, { fontFamily: family || layout.font.family, width: `${width}px` });
    // The key is read at its usual size, and its marks are then enlarged as the figure's type is.
    const placing = new DOMMatrix().translate((left + right) / 2, bottom + KEY_GAP).scale(magnification).translate(-width / 2, 0);
    return [...marks, ...MarkReader.read(keyPlace).map((mark) => Marks.moved(mark, placing))];
  } finally {
    Plotly.purge(plot);
    sheet.remove();
  }
}

/**
 * As HTML. A chart has none, since Plotly draws its key.
 * @param {HTMLElement} figure
 * @param {Element[]} runs The cells that name Compare's runs.
 */
function keyOfFigure(figure, runs) {
  const run = figure.dataset.figure?.match(/^map(\d)$/)?.[1];
  if (!run) return figure.parentElement?.querySelector(":scope > .legend")?.innerHTML ?? "";
  const entries = [runs[Number(run)].innerHTML, '<i class="swatch cluster"></i>cluster', '<i class="swatch inequality"></i>inequality'];
  return entries.map((entry) => `<span class="entry">${entry}</span>`).join("");
}

/**
 * A slide's drawings with their captions, tables and key. They are read in place, and put back before the next paint.
 * @param {HTMLElement} board
 * @param {string} family
 */
function slideMarks(board, family) {
  const stage = /** @type {HTMLElement} */ (board.closest(".stage"));
  const usual = stage.className;
  stage.classList.remove("dark");
  stage.classList.add("being-saved");
  const drawing = /** @type {HTMLElement} */ (board.querySelector(".drawing"));
  const heightOnShow = drawing.offsetHeight;
  // A tall window pulls the parts apart, so the drawing takes its natural height if that is less.
  Object.assign(drawing.style, { fontFamily: family, flex: "none" });
  if (drawing.offsetHeight > heightOnShow) drawing.style.flex = "";
  try {
    return MarkReader.read(drawing);
  } finally {
    stage.className = usual;
    Object.assign(drawing.style, { fontFamily: "", flex: "" });
  }
}
