import { Problem } from '../service/api.js';
import { group, row } from '../ui/dom.js';
import { ChoiceField, NumberField, SliderField } from '../ui/fields.js';
import { tidy } from '../ui/numbers.js';

const Types = { european: 'European', digital: 'Digital', american: 'American', bermudan: 'Bermudan', barrier: 'Barrier', asian: 'Asian' };
const BarrierKinds = { downAndOut: 'Down and out', downAndIn: 'Down and in', upAndOut: 'Up and out', upAndIn: 'Up and in' };
const MostDates = 2000;

/** @type {Record<string, string | undefined>} */
const DateFields = { bermudan: 'exerciseTimes', asian: 'fixingTimes' };

/** The terms that the options of a strip share. */
export class OptionForm {
  #type = new ChoiceField('Product', Types, { path: 'option' });
  #right = new ChoiceField('Right', { call: 'Call', put: 'Put' });
  #expiry = new SliderField('Expiry', { path: 'option.expiry', value: 1, range: [0.05, 10], hint: 'In years.' });
  #kind = new ChoiceField('Barrier', BarrierKinds);
  #level = new NumberField('Level', { path: 'option.barrier' });
  #dates = new NumberField('Evenly spaced dates', { path: 'dates', value: 12 });
  #barrier = row(this.#kind, this.#level);
  #from = new NumberField('Strikes from', { path: 'strikes.from', placeholder: 'auto' });
  #to = new NumberField('Strikes to', { path: 'strikes.to', placeholder: 'auto' });
  #tolerance = new NumberField('Tolerance', { path: 'method.tolerance', placeholder: 'auto', hint: 'The error allowed in each price.' });

  element = group('Options', row(this.#type, this.#right), this.#barrier, this.#dates.element, this.#expiry.element, row(this.#from, this.#to, this.#tolerance));

  constructor() {
    this.#type.control.addEventListener('input', () => this.#arrange());
    this.#arrange();
  }

  /** A request's option, but for its strike. @param {number} underlying Today's, which places a barrier with no level. @throws {Problem} */
  termsAt(underlying) {
    const type = this.#type.value, dateField = DateFields[type];
    const usualLevel = tidy(underlying + (this.#kind.value.startsWith('up') ? 0.3 : -0.2) * Math.abs(underlying), 3) || 0;
    this.#level.control.placeholder = String(usualLevel);
    return {
      type,
      right: this.#right.value,
      expiry: this.#expiry.value,
      ...(type === 'barrier' && { barrier: { kind: this.#kind.value, level: this.#level.value ?? usualLevel } }),
      ...(dateField && { [dateField]: this.#times() }),
    };
  }

  /** The ends that the user has set. @throws {Problem} */
  get strikeRange() {
    const ends = { from: this.#from.value, to: this.#to.value };
    for (const [end, value] of Object.entries(ends)) {
      if (typeof value === 'string') throw Problem.at(`strikes.${end}`, 'Must be a number.');
    }
    return ends;
  }

  get tolerance() {
    return this.#tolerance.value;
  }

  /** Leaves nothing of another underlying's scale. @param {number} expiry */
  reset(expiry) {
    this.#type.set('european');
    this.#expiry.set(expiry);
    [this.#from, this.#to, this.#tolerance, this.#level].forEach(field => field.set(undefined));
    this.#arrange();
  }

  #times() {
    const count = this.#dates.value, expiry = this.#expiry.value;
    if (!Number.isInteger(count) || count < 1 || count > MostDates) throw Problem.at('dates', `Must be a whole number from 1 to ${MostDates}.`);
    if (typeof expiry !== 'number') throw Problem.at('option.expiry', 'Must be a number.');
    return Array.from({ length: count }, (_, i) => Math.min(expiry, tidy((expiry * (i + 1)) / count, 15)));
  }

  #arrange() {
    this.#barrier.hidden = this.#type.value !== 'barrier';
    this.#dates.element.hidden = !DateFields[this.#type.value];
  }
}
