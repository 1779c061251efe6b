// The slides of the lessons. Python draws a figure for each notch of a slider, so a drag needs no answer from it.

/** @param {HTMLInputElement} slider */
function showNotch(slider) {
  const notches = slider.closest(".notches")?.querySelectorAll("[data-notch]") ?? [];
  notches.forEach((notch, at) => notch.toggleAttribute("hidden", at !== slider.valueAsNumber));
  slider.setAttribute("aria-valuetext", notches[slider.valueAsNumber]?.getAttribute("data-notch") ?? "");
}

document.addEventListener("input", ({ target }) => {
  if (target instanceof HTMLInputElement && target.matches(".notches input")) showNotch(target);
});

// A lesson that starts again may have the same HTML as before, which the stage then leaves as it is.
document.addEventListener("click", ({ target }) => {
  if (!(target instanceof Element) || !target.closest("button[data-action^='lesson']")) return;
  const slider = document.querySelector(".notches input");
  if (!(slider instanceof HTMLInputElement)) return;
  slider.value = slider.defaultValue;
  showNotch(slider);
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
