import { fetchJson, send } from '../service/api.js';
import { button, disclosure, el, fill, group } from '../ui/dom.js';
import { ChoiceField, TextField } from '../ui/fields.js';

/** What files most often leave out. The route's other parameters are folded away. */
const Usual = ['valuationDate', 'spot', 'forward', 'rate', 'dividendYield', 'volatilityShift'];

/** A file of quotes, and the query that says what it leaves out. */
export class FileForm {
  #input = el('input', { type: 'file', class: 'unseen', 'aria-label': 'Quotes file' });
  #name = el('strong', {}, 'Drop a CSV file or a workbook, or choose one');
  #parameters = el('div');
  /** @type {Map<string, TextField | ChoiceField>} */
  #fields = new Map();
  /** @type {File | string | undefined} */
  #csv;
  #onChange;

  /** @param {() => void} onChange @param {(error: Error) => void} onError */
  constructor(onChange, onError) {
    this.#onChange = onChange;
    const useSample = async () => this.use(await (await send({ path: 'workbench/calibrate/sample.csv' })).text());
    this.element = group('Quotes',
      el('div', { 'data-path': '$' }, el('label', { class: 'drop' }, this.#input, this.#name), el('p', { class: 'error' })),
      button('Use a made-up sample', () => useSample().catch(onError)),
      this.#parameters);
    this.#input.addEventListener('change', () => {
      this.use(this.#input.files?.[0]);

      // Or the same file, mended, could not be chosen again.
      this.#input.value = '';
    });
    this.#parameters.addEventListener('change', onChange);
  }

  /** @returns {import('../service/api.js').Call | undefined} */
  get call() {
    const query = String(new URLSearchParams([...this.#fields].filter(([, field]) => field.value).map(([name, field]) => [name, field.value.trim()])));
    return this.#csv === undefined ? undefined : { title: 'Read the quotes', path: `v1/quotes${query && `?${query}`}`, csv: this.#csv };
  }

  /** What was said of one file is not applied to the next. @param {File | string | undefined} csv */
  use(csv) {
    if (csv === undefined) return;
    const name = csv instanceof File ? csv.name : 'A made-up sample';
    if (this.#csv !== undefined && name !== this.#name.textContent) this.#fields.forEach(field => field.set(''));
    this.#csv = csv;
    fill(this.#name, name);
    this.#onChange();
  }

  /** The OpenAPI document lists the route's parameters, so the page has no list of its own to keep up. */
  async offerParameters() {
    if (this.#fields.size > 0) return;
    const { paths } = await fetchJson({ path: 'swagger/v1/swagger.json' });
    this.#fields = new Map(paths['/v1/quotes'].post.parameters.map((/** @type {any} */ parameter) => [parameter.name, fieldOf(parameter)]));
    const grid = (/** @type {boolean} */ isUsual) =>
      el('div', { class: 'pairs' }, ...[...this.#fields].filter(([name]) => Usual.includes(name) === isUsual).map(([, field]) => field.element));
    fill(this.#parameters, el('p', { class: 'hint' }, 'Give only what the file leaves out or has wrong.'), grid(true), disclosure('Units, selections and columns', grid(false)));
  }
}

/** @param {{ name: string, description: string, schema: { enum?: string[] } }} parameter */
function fieldOf({ name, description, schema }) {
  const options = { path: name, hint: description.replaceAll('`', ''), placeholder: name.endsWith('Date') ? 'yyyy-mm-dd' : undefined };
  return schema.enum ? new ChoiceField(name, Object.fromEntries(['', ...schema.enum].map(choice => [choice, choice])), options) : new TextField(name, options);
}
