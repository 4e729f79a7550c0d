import { announceInput, button, el, fill, group, row } from '../ui/dom.js';
import { ChoiceField, NumberField } from '../ui/fields.js';

/** A flat market, and whatever else came with a fitted one. */
export class MarketForm {
  #kind = new ChoiceField('Underlying is a', { spot: 'Spot', forward: 'Forward' });
  #level = new NumberField('Spot', { value: 100 });
  #rate = new NumberField('Rate', { path: 'market.rate' });
  #yield = new NumberField('Dividend yield', { path: 'market.dividendYield' });
  #note = el('div', { class: 'bar hint' });
  /** @type {Record<string, any>} */
  #carried = {};

  element = group('Market', row(this.#kind, this.#level), row(this.#rate, this.#yield), this.#note, el('p', { class: 'error' }));

  constructor() {
    this.element.dataset.path = 'market';
    this.#kind.control.addEventListener('input', () => this.#arrange());
    this.#arrange();
  }

  get level() {
    return this.#level.value;
  }

  /** A request's market. */
  get value() {
    const unlessDisabled = (/** @type {NumberField} */ field) => (field.control.disabled ? undefined : field.value);
    return { [this.#kind.value]: this.level, rate: unlessDisabled(this.#rate), dividendYield: unlessDisabled(this.#yield), ...this.#carried };
  }

  /** @param {Record<string, any>} market */
  set({ spot, forward, rate, dividendYield, ...carried }) {
    this.#kind.set(spot === undefined ? 'forward' : 'spot');
    this.#level.set(spot ?? forward);
    this.#rate.set(rate);
    this.#yield.set(dividendYield);
    this.#carried = carried;
    this.#arrange();
  }

  #arrange() {
    const isForward = this.#kind.value === 'forward', carried = this.#carried, names = Object.keys(carried);
    fill(this.#level.label, isForward ? 'Forward' : 'Spot');
    this.#level.element.dataset.path = `market.${this.#kind.value}`;
    replace(this.#rate, carried.rateCurve && 'curve');
    replace(this.#yield, isForward ? 'none' : (carried.forwardCurve ?? carried.dividendCurve) && 'curve');
    this.#note.hidden = names.length === 0;
    fill(this.#note, el('span', {}, `From the fit: ${names.join(', ')}`), button('Drop', () => {
      this.#carried = {};
      this.#arrange();
      this.#rate.control.focus();
      announceInput(this.element);
    }));
  }
}

/** @param {NumberField} field @param {string} [substitute] What stands in the field's place, if anything does. */
function replace(field, substitute) {
  Object.assign(field.control, { disabled: Boolean(substitute), placeholder: substitute ?? '0' });
}
