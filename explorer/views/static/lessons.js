// The slides of the lessons. Python draws a figure for each notch of a slider, so a drag needs no answer from it.

const SLIDERS = ".notches input[type=range]";

/** @type {Map<string, string>} Where the reader has put each slider, until a picture from Python has it there too. */
const sliderValues = new Map();
/** @type {HTMLInputElement | null} */
let heldSlider = null;

/** @returns {HTMLInputElement[]} */
function slideSliders() {
  return [...document.querySelectorAll(SLIDERS)].filter((each) => each instanceof HTMLInputElement);
}

// A slider that is moved before Python has heard of another can reach a notch that is not drawn. The last one then fades.
function showNotch() {
  const sliders = slideSliders();
  const box = sliders[0]?.closest(".notches");
  if (!box) return;
  const wanted = box.querySelector(`[data-at="${sliders.map(({ value }) => value).join(" ")}"]`);
  box.classList.toggle("waiting", !wanted);
  if (wanted) box.querySelectorAll("[data-at]").forEach((notch) => notch.toggleAttribute("hidden", notch !== wanted));
  for (const slider of sliders) {
    slider.setAttribute("aria-valuetext", wanted?.getAttribute("data-notch") ?? slider.value);
    slider.parentElement?.querySelector("output")?.replaceChildren(slider.value.replace("-", "−"));
  }
}

// A reply to an earlier move replaces the sliders, and must not take a later move back.
const redrawn = new MutationObserver(() => {
  if (!heldSlider && !document.querySelector(".stage[aria-busy=true]")) sliderValues.clear();
  for (const slider of slideSliders()) slider.value = sliderValues.get(slider.dataset.key ?? "") ?? slider.value;
  showNotch();
});

document.addEventListener("input", ({ target }) => {
  if (!(target instanceof HTMLInputElement) || !target.matches(SLIDERS)) return;
  sliderValues.set(target.dataset.key ?? "", target.value);
  redrawn.observe(target.closest("[data-slot]") ?? target, { childList: true });
  showNotch();
});

/** The browser ends a drag whose slider is replaced, so it is carried on by hand, on the slider that took its place. */
function replacementOfHeld() {
  return heldSlider?.isConnected === false ? slideSliders().find(({ dataset }) => dataset.key === heldSlider?.dataset.key) : undefined;
}

document.addEventListener("pointerdown", ({ target }) => {
  heldSlider = target instanceof HTMLInputElement && target.matches(SLIDERS) ? target : null;
});

document.addEventListener("pointermove", ({ clientX }) => {
  const slider = replacementOfHeld();
  if (!slider) return;
  const { left, width } = slider.getBoundingClientRect();
  const [least, most] = [Number(slider.min), Number(slider.max)];
  slider.valueAsNumber = least + ((most - least) * (clientX - left)) / width;
  slider.dispatchEvent(new Event("input", { bubbles: true }));
});

for (const kind of ["pointerup", "pointercancel"]) {
  document.addEventListener(kind, () => {
    replacementOfHeld()?.dispatchEvent(new Event("change", { bubbles: true }));
    heldSlider = null;
  });
}

// A lesson that starts again may have the same HTML as before, which the stage then leaves as it is.
document.addEventListener("click", ({ target }) => {
  if (!(target instanceof Element) || !target.closest("button[data-action^='lesson']")) return;
  sliderValues.clear();
  for (const slider of slideSliders()) slider.value = slider.defaultValue;
  showNotch();
});

// Another lesson is read from its opening, whichever box had been scrolled to reach the button.
for (const kind of ["click", "change"]) {
  document.addEventListener(kind, ({ target }) => {
    const opener = kind === "click" ? "button[data-action^='lesson']" : "form[data-action='lesson']";
    if (!(target instanceof Element) || !target.closest(opener)) return;
    for (let box = target.parentElement; box; box = box.parentElement) box.scrollTop = 0;
  });
}

// Unlike a button, a shape is not pressed by a key.
document.addEventListener("keydown", ({ key, target }) => {
  const isShape = target instanceof SVGElement && target.matches(".slide [data-action]");
  if (isShape && (key === "Enter" || key === " ")) target.dispatchEvent(new MouseEvent("click", { bubbles: true }));
});
