// Copy link. Python sends the link's parameters in a notice; only the browser knows the page's own address.

/** @param {Stage} stage */
function copyLinks(stage) {
  let wasAskedFor = false;
  stage.root.addEventListener("click", ({ target }) => {
    if (target instanceof Element && target.closest("[data-action=share]")) wasAskedFor = true;
  });
  stage.root.addEventListener("stage-shown", async () => {
    const box = stage.root.querySelector("input[data-link]");
    if (!(box instanceof HTMLInputElement)) return;
    box.value = new URL(`?${box.dataset.link}`, stage.root.dataset.linkBase ?? location.href).href;
    if (!wasAskedFor || stage.busy) return;
    wasAskedFor = false;
    box.select();
    const outcome = box.nextElementSibling;
    // A page that is served without encryption, to a class for example, has no clipboard.
    const copying = navigator.clipboard?.writeText(box.value) ?? Promise.reject();
    const words = await copying.then(
      () => "Copied.",
      () => "Copy it from this box.",
    );
    if (outcome) outcome.textContent = words;
  });
}
