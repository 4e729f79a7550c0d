import { el } from './dom.js';
import { numberOrText, roundUp, tidy } from './numbers.js';

/**
 * @typedef {object} FieldOptions
 * @property {string} [path] Where its value stands in a request, and so which errors are its own.
 * @property {any} [value]
 * @property {string} [placeholder]
 * @property {string} [hint]
 */

let count = 0;

/**
 * A labelled control with a place for its error.
 * @template {HTMLInputElement | HTMLSelectElement} Control
 */
class Field {
  /** @param {string} label @param {Control} control @param {FieldOptions} options */
  constructor(label, control, { path, hint }) {
    const id = `field-${++count}`;
    control.id = id;
    control.setAttribute('aria-describedby', `${id}-error`);
    this.control = control;
    this.label = el('label', { for: id }, label);
    this.element = el('div', { class: 'field', 'data-path': path, title: hint }, this.label, control, el('p', { class: 'error', id: `${id}-error` }));
  }
}

/** @extends {Field<HTMLInputElement>} */
export class TextField extends Field {
  /** @param {string} label @param {FieldOptions} [options] */
  constructor(label, options = {}) {
    const { value, placeholder } = options;
    super(label, el('input', { type: 'text', value: value ?? undefined, placeholder, autocomplete: 'off', autocapitalize: 'off', spellcheck: 'false' }), options);
  }

  /** @returns {any} Undefined if it is blank. */
  get value() {
    return this.control.value.trim() ? this.control.value : undefined;
  }

  /** @param {unknown} value */
  set(value) {
    this.control.value = String(value ?? '');
  }
}

export class NumberField extends TextField {
  /** @returns {any} */
  get value() {
    return numberOrText(this.control.value);
  }
}

/** A number with a slider, whose range follows a value that is typed. */
export class SliderField extends NumberField {
  #range;

  /**
   * @param {string} label
   * @param {FieldOptions & { range?: [number, number] }} options Without a range, it slides from zero to a few times the value.
   */
  constructor(label, options) {
    super(label, options);
    this.#range = options.range;
    this.slider = el('input', { type: 'range', 'aria-label': `${label} slider` });
    this.element.classList.add('sliding');
    this.control.before(this.slider);
    this.slider.addEventListener('input', () => super.set(tidy(this.slider.valueAsNumber)));
    this.control.addEventListener('input', () => this.#follow());
    this.#follow();
  }

  /** @param {unknown} value */
  set(value) {
    super.set(value);
    this.#follow();
  }

  #follow() {
    const value = typeof this.value === 'number' ? this.value : 0;
    const reach = roundUp(2 * Math.abs(value) || 1);
    const [min, max] = this.#range && value >= this.#range[0] && value <= this.#range[1] ? this.#range : [value < 0 ? -reach : 0, reach];
    Object.assign(this.slider, { min, max, step: roundUp((max - min) / 200) });
    this.slider.value = String(value);
  }
}

/** @extends {Field<HTMLSelectElement>} */
export class ChoiceField extends Field {
  /** @param {string} label @param {Record<string, string>} choices The text of each value. @param {FieldOptions} [options] */
  constructor(label, choices, options = {}) {
    super(label, el('select'), options);
    this.offer(choices, options.value);
  }

  get value() {
    return this.control.value;
  }

  /** @param {string} value */
  set(value) {
    this.control.value = value;
  }

  /** Keeps the choice if it is still offered. @param {Record<string, string>} choices */
  offer(choices, chosen = this.value) {
    const entries = Object.entries(choices);
    if (JSON.stringify(entries) === JSON.stringify([...this.control.options].map(option => [option.value, option.text]))) return;
    this.control.replaceChildren(...entries.map(([value, text]) => el('option', { value, selected: value === chosen }, text)));
  }
}

export class CheckField {
  /** @param {string} label */
  constructor(label, checked = false) {
    this.control = el('input', { type: 'checkbox', checked });
    this.element = el('label', { class: 'check' }, this.control, label);
  }

  get value() {
    return this.control.checked && !this.control.disabled;
  }
}
