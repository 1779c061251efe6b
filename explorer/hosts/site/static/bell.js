// A signal that reaches a worker while it is busy, with no shared memory and so with no special headers.
// The bell is a blob's address, which the worker can test without waiting for its event loop. Ringing revokes it.

class Bell {
  constructor() {
    this.address = Bell.newAddress();
  }

  static newAddress() {
    return URL.createObjectURL(new Blob(["quiet"]));
  }

  /** The message that follows must bring the worker the new address. */
  ring() {
    URL.revokeObjectURL(this.address);
    this.address = Bell.newAddress();
  }
}
