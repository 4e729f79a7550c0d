/** Runs one task at a time: a new one aborts the one before, whose outcome is then dropped. */
export class Latest {
  #controller = new AbortController();
  #element;

  /** @param {HTMLElement} element Is marked as busy while a task runs. */
  constructor(element) {
    this.#element = element;
  }

  /**
   * @param {(signal: AbortSignal) => Promise<void>} task
   * @param {(error: Error) => void} onError
   */
  async run(task, onError) {
    this.abort();
    const { signal } = (this.#controller = new AbortController());
    this.#element.setAttribute('aria-busy', 'true');
    try {
      await task(signal);
    } catch (error) {
      if (!signal.aborted) onError(/** @type {Error} */ (error));
    } finally {
      if (!signal.aborted) this.#element.setAttribute('aria-busy', 'false');
    }
  }

  abort() {
    this.#controller.abort();
    this.#element.setAttribute('aria-busy', 'false');
  }
}

/**
 * If each move of a slider aborted the request before it, nothing would be drawn until the slider stopped.
 * So a run gets a moment to end, and the calls in that moment become one.
 * @param {() => Promise<void>} action
 * @param {number} graceMs
 */
export function coalesced(action, graceMs) {
  let isRunning = false, isWanted = false;
  return async () => {
    isWanted = true;
    if (isRunning) return;
    isRunning = true;
    while (isWanted) {
      isWanted = false;
      await Promise.race([action(), pause(graceMs)]);
    }
    isRunning = false;
  };
}

/** @param {number} ms */
export const pause = ms => new Promise(resolve => setTimeout(resolve, ms));
