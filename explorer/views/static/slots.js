// Replacing a piece of HTML without taking the user's place in it away: focus, typing, open folds, scrolling.

function fillSlot(slot, html) {
  slot.hidden = !html;
  if (slot.filledWith === html) return;
  slot.filledWith = html;
  const focused = slot.contains(document.activeElement) ? document.activeElement : null;
  const folds = (slot.folds ??= new Map());
  for (const fold of slot.querySelectorAll("details")) folds.set(fold.dataset.key, fold.open);
  const scrolled = [...slot.querySelectorAll("textarea")].map((area) => [area.dataset.key, area.scrollTop]);

  const isStillFocused = focused?.hasAttribute("data-edit") && replaceAround(focused, slot, html);
  if (!isStillFocused) slot.innerHTML = html;

  for (const area of slot.querySelectorAll("textarea")) area.scrollTop = new Map(scrolled).get(area.dataset.key) ?? 0;
  for (const fold of slot.querySelectorAll("details")) fold.open = folds.get(fold.dataset.key) ?? fold.open;
  if (focused && !isStillFocused) {
    const twin = [...slot.querySelectorAll("[data-key]:not(form, details, :disabled)")].find(
      (each) => each.dataset.key === focused.dataset.key,
    );
    if (twin && focused.type === "text" && !focused.hasAttribute("data-edit")) twin.value = focused.value;
    // With its control gone, the focus stays in the slot, so that Tab goes on from here.
    slot.tabIndex = -1;
    (twin ?? slot).focus({ preventScroll: true });
  }
  const revealed = slot.querySelector("[data-reveal]")?.dataset.reveal;
  if (revealed && revealed !== slot.revealed) slot.scrollTop = 0;
  slot.revealed = revealed;
}
