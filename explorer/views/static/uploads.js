// Streamlit's upload box has no room in our header to say why it refuses a file, and would keep that file in place of
// its button. So the workbench is told, and says it on the stage.

class UploadWatch {
  static BOX = '[data-testid="stFileUploader"]';
  static MEGABYTE = 1_000_000;

  /**
   * @param {number} megabytes The server's limit for one file.
   * @param {(reason: string) => void} refuse
   */
  constructor(megabytes, refuse) {
    this.refuse = refuse;
    /** @type {Element | null} */
    this.reported = null;
    // Streamlit would send the other files without it, and evidence that comes alone is for the model on show.
    for (const kind of ["change", "drop"]) {
      window.addEventListener(kind, (event) => {
        const { target } = event;
        if (!(target instanceof Element && target.closest(UploadWatch.BOX))) return;
        const input = target instanceof HTMLInputElement ? target : null;
        const files = event instanceof DragEvent ? event.dataTransfer?.files : input?.files;
        const large = [...(files ?? [])].find((file) => file.size > megabytes * UploadWatch.MEGABYTE);
        if (!large) return;
        event.preventDefault();
        event.stopPropagation();
        if (input) input.value = "";
        refuse(`${large.name} is over this server's limit of ${megabytes} MB for an upload. A compressed copy may fit.`);
      }, { capture: true });
    }
  }

  /** A proxy may have a lower limit of its own, or the connection may break. */
  lookForAFailure() {
    const alert = document.querySelector(`${UploadWatch.BOX} [role="alert"]`);
    if (!alert || alert === this.reported) return;
    this.reported = alert;
    this.refuse(`The upload did not arrive (${alert.textContent}). Something between you and the server may limit its size.`);
  }
}
