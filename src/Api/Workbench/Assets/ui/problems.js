import { Problem } from '../service/api.js';
import { el, fill } from './dom.js';

const MostInBanner = 3;

/** Puts each error of a problem at the field with its path, and says them in a banner too, since the field may be out of sight. */
export class ProblemDisplay {
  element = el('div', { class: 'problem', role: 'alert' });
  #form;

  /** @param {HTMLElement} form */
  constructor(form) {
    this.#form = form;
  }

  clear() {
    fill(this.element);
    this.#form.querySelectorAll('.error').forEach(error => fill(error));
    this.#form.querySelectorAll('[aria-invalid]').forEach(control => control.removeAttribute('aria-invalid'));
  }

  /**
   * @param {Error} error
   * @param {(path: string) => string} [pathOfField] Where the form's paths differ from the request's.
   */
  show(error, pathOfField = path => path) {
    this.clear();
    const faults = Object.entries(error instanceof Problem ? error.errors : {});
    /** One line for each field. @type {Map<string, string>} */
    const lines = new Map(faults.length ? [] : [['$', error.message]]);
    for (const [path, messages] of faults) {
      const field = this.#fieldAt(pathOfField(path)), message = messages.join(' ');
      if (field) mark(field, message);
      const place = field?.dataset.path ?? path, label = field?.querySelector(':scope > label')?.textContent ?? path;
      if (!lines.has(place)) lines.set(place, path === '$' ? message : `${label}: ${message}`);
    }
    fill(this.element, [...lines.values()].slice(0, MostInBanner).join(' '));
  }

  /** The field of this path, or else of its nearest parent. @param {string} path */
  #fieldAt(path) {
    const fields = [.../** @type {NodeListOf<HTMLElement>} */ (this.#form.querySelectorAll('[data-path]'))].filter(field => !field.hidden);
    const parents = [...path.matchAll(/[.[]|$/g)].map(end => path.slice(0, end.index)).reverse();
    return parents.map(parent => fields.find(field => field.dataset.path === parent)).find(Boolean);
  }
}

/** @param {HTMLElement} field @param {string} message */
function mark(field, message) {
  const place = field.querySelector(':scope > .error');
  if (place && !place.textContent) fill(place, message);
  field.querySelector(':scope > [aria-describedby]')?.setAttribute('aria-invalid', 'true');
  field.closest('details')?.setAttribute('open', '');
}

/** @param {(import('../service/api.js').Warning & { source?: string })[]} warnings */
export const warningList = warnings => warnings.length > 0 && el('ul', { class: 'warnings', 'aria-label': 'Warnings', tabindex: -1 },
  ...warnings.map(({ source, code, message }) => el('li', {}, source && el('strong', {}, `${source}: `), message, ' ', el('code', {}, code))));
