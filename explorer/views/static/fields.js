// Fields that send their own action: a cell or a name when it is left, and a text also whenever the typing pauses.

const TYPING_PAUSE_MS = 450;
// Python has the last word on a score. This only catches a slip while the user is still in its cell.
const LIKE_A_SCORE = /^\s*([-+−]?[\d.,]*(e[-+]?\d+)?|x|×|forbidden|[-−]?(∞|inf(inity)?))\s*$/i;

/**
 * Put new HTML in a slot, but leave one field where it is, with its caret, its selection and its own undo.
 * @param {HTMLElement} field
 * @param {HTMLElement} slot
 * @param {string} html
 * @returns {boolean} False, with nothing changed, if the new HTML has no such field at the same depth.
 */
function replaceAround(field, slot, html) {
  const fresh = Object.assign(document.createElement("div"), { innerHTML: html });
  const twin = [...fresh.querySelectorAll("[data-edit]")].find((each) => each.getAttribute("data-edit") === field.dataset.edit);
  /** @type {(from: Element, root: Element) => Element[]} */
  const wayUp = (from, root) => (from === root || !from.parentElement ? [] : [from, ...wayUp(from.parentElement, root)]);
  const [kept, wanted] = [wayUp(field, slot), twin ? wayUp(twin, fresh) : []];
  if (kept.map((each) => each.tagName).join() !== wanted.map((each) => each.tagName).join()) return false;

  kept.forEach((element, depth) => {
    const model = wanted[depth];
    for (const { name } of [...element.attributes]) if (!model.hasAttribute(name)) element.removeAttribute(name);
    for (const { name, value } of model.attributes) if (element.getAttribute(name) !== value) setKeepingSelection(element, name, value);
    for (const sibling of [...(element.parentNode?.childNodes ?? [])]) if (sibling !== element) sibling.remove();
    const siblings = [...(model.parentNode?.childNodes ?? [])];
    element.before(...siblings.slice(0, siblings.indexOf(model)));
    element.after(...siblings.slice(siblings.indexOf(model) + 1));
  });
  // This shows only if the user has not typed there.
  if (field instanceof HTMLTextAreaElement && field.defaultValue !== twin?.textContent) field.defaultValue = twin?.textContent ?? "";
  return true;
}

/**
 * @param {Element} element
 * @param {string} name
 * @param {string} value
 */
function setKeepingSelection(element, name, value) {
  const isAllSelected = element instanceof HTMLInputElement && element.selectionStart === 0 && element.selectionEnd === element.value.length;
  element.setAttribute(name, value);
  if (isAllSelected) element.select();
}

/**
 * @param {EventTarget | null} target
 * @returns {target is HTMLInputElement | HTMLTextAreaElement}
 */
function isEditedField(target) {
  return (target instanceof HTMLInputElement || target instanceof HTMLTextAreaElement) && target.hasAttribute("data-edit");
}

class Fields {
  /** @param {Stage} stage */
  constructor(stage) {
    this.stage = stage;
    /** @type {HTMLTextAreaElement | null} The text that has been typed in, and not yet sent. */
    this.unsent = null;
    this.timer = 0;
    const { root } = stage;
    root.addEventListener("input", ({ target }) => target instanceof HTMLTextAreaElement && isEditedField(target) && this.typedIn(target));
    root.addEventListener("focusout", ({ target }) => this.onLeaving(target));
    // As in a spreadsheet, typing replaces what a cell holds.
    root.addEventListener("focusin", ({ target }) => target instanceof HTMLInputElement && isEditedField(target) && target.select());
    root.addEventListener("keydown", (event) => this.onKey(event));
    root.addEventListener("click", ({ target }) => target instanceof HTMLElement && target.dataset.line && this.goToLine(Number(target.dataset.line)));
    root.addEventListener("scroll", () => this.alignMargin(), { capture: true });
    root.addEventListener("stage-shown", () => this.afterShowing());
  }

  /** @param {HTMLInputElement | HTMLTextAreaElement} field */
  send(field) {
    const [action, value] = [field.dataset.edit, field.value];
    // A whole text names no variable by its number, so it holds even if the text before it has renumbered them.
    if (field instanceof HTMLTextAreaElement) this.stage.act(action, { value });
    else this.stage.actOnPicture(action, { value });
  }

  /** @param {HTMLTextAreaElement} area */
  typedIn(area) {
    this.unsent = area;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.flush(), TYPING_PAUSE_MS);
  }

  /**
   * The browser's own change event would miss a name that was typed before its field arrived.
   * @param {EventTarget | null} field
   */
  onLeaving(field) {
    this.flush();
    if (field instanceof HTMLInputElement && isEditedField(field) && field.value !== field.defaultValue) this.send(field);
  }

  flush() {
    const { unsent } = this;
    this.unsent = null;
    if (unsent) this.send(unsent);
  }

  /** @param {KeyboardEvent} event */
  onKey(event) {
    const { target, key } = event;
    if (!(target instanceof HTMLInputElement) || !isEditedField(target) || event.isComposing) return;
    const isUntouched = target.value === target.defaultValue;
    const isLeavingASlip = ["Enter", "Tab"].includes(key) && target.matches(".score") && !LIKE_A_SCORE.test(target.value);
    target.setCustomValidity(isLeavingASlip ? "Type a number, or x to forbid. Esc puts the old one back." : "");
    if (isLeavingASlip) {
      event.preventDefault();
      target.reportValidity();
    } else if (isUntouched && (((event.ctrlKey || event.metaKey) && key.toLowerCase() === "z") || (key === "Delete" && target.dataset.edit?.startsWith("rename ")))) {
      // Nothing has been typed here, so the key is meant for the drawing.
      event.preventDefault();
      this.stage.editor.focusSelected();
      this.stage.root.dispatchEvent(new KeyboardEvent("keydown", { key, ctrlKey: event.ctrlKey, metaKey: event.metaKey, shiftKey: event.shiftKey, bubbles: true }));
    } else if (key === "Escape") {
      target.value = target.defaultValue;
      this.stage.editor.focusSelected();
    } else if (key === "Enter") {
      const alike = [...(target.closest("table")?.querySelectorAll(`input.${target.classList[0]}`) ?? [])];
      const next = alike[alike.indexOf(target) + (event.shiftKey ? -1 : 1)];
      if (next instanceof HTMLInputElement) next.focus();
      else this.stage.editor.focusSelected();
      event.preventDefault(); // or the key would also press what now has the focus
    }
  }

  /** @param {number} line From 1. */
  goToLine(line) {
    const area = this.stage.root.querySelector(".source textarea");
    if (!(area instanceof HTMLTextAreaElement)) return;
    const lines = area.value.split("\n");
    const start = lines.slice(0, line - 1).reduce((sum, each) => sum + each.length + 1, 0);
    area.focus();
    area.setSelectionRange(start, start + (lines[line - 1]?.length ?? 0));
    area.scrollTop = (line - 1) * parseFloat(getComputedStyle(area).lineHeight) - area.clientHeight / 2;
  }

  alignMargin() {
    const margin = this.stage.root.querySelector(".source .margin");
    if (margin) margin.scrollTop = margin.nextElementSibling?.scrollTop ?? 0;
  }

  // A value that was refused must not stay on show as if the model had it.
  afterShowing() {
    this.alignMargin();
    if (this.stage.busy) return;
    for (const field of this.stage.root.querySelectorAll("input[data-edit]:not(:focus)")) {
      if (!(field instanceof HTMLInputElement)) continue;
      field.value = field.defaultValue;
      field.setCustomValidity("");
    }
  }
}
