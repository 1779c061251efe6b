// What a browser tab stores of a site over a reload: the work, as Python wrote it down, and the last picture.

class Shelf {
  // Two sites on one server share their storage.
  static KEY = `frustrated-cycles ${new URL(".", location.href).pathname}`;

  /** @param {"work" | "picture"} name */
  static read(name) {
    try {
      return sessionStorage.getItem(`${Shelf.KEY} ${name}`);
    } catch {
      return null; // the user has turned storage off, so a reload starts from the link
    }
  }

  /**
   * @param {"work" | "picture"} name
   * @param {string | null} text
   * @returns {boolean} False if there was no room. An older text would mislead, so none is left then.
   */
  static write(name, text) {
    try {
      sessionStorage.removeItem(`${Shelf.KEY} ${name}`);
      if (text !== null) sessionStorage.setItem(`${Shelf.KEY} ${name}`, text);
      return true;
    } catch {
      return false;
    }
  }
}
