import { fetchJson, Problem } from '../service/api.js';
import { Latest } from '../service/latest.js';
import { button, disclosure, el, fill, form, reveal } from '../ui/dom.js';
import { counted, format } from '../ui/numbers.js';
import { ProblemDisplay, warningList } from '../ui/problems.js';
import { table } from '../ui/table.js';
import { FileForm } from './file-form.js';
import { FitForm } from './fit-form.js';
import { FitReport } from './fit-report.js';
import { bySmile } from './smiles.js';

/** Reads a file of quotes, and fits a model to it. */
export class CalibrateView {
  #file = new FileForm(() => this.#read(), error => this.#problems.show(error));
  #contents = el('div', {}, el('p', { class: 'welcome' }, 'Drop an option chain, a smile or a matrix of volatilities here, as its vendor or a spreadsheet saved it.'));
  #running = el('div', { class: 'bar status', hidden: true }, el('p', { class: 'summary' }, 'Calibrating…'), el('progress', { 'aria-label': 'Calibrating' }), button('Stop', () => this.#stop()));
  /** The answer of /v1/quotes. @type {any} */
  #quotes;
  /** @type {Promise<void> | undefined} */
  #whenRead;
  #fit;
  #report;
  #problems;
  #reading;
  #fitting;

  /**
   * @param {import('../models/model-form.js').ModelDescription[]} models
   * @param {(fitted: import('../explore/view.js').Fitted) => void} explore
   */
  constructor(models, explore) {
    this.#fit = new FitForm(models);
    this.#report = new FitReport(explore);
    const inputs = form('Quotes and model', () => this.#calibrate(), this.#file.element, this.#fit.element, el('button', { class: 'primary' }, 'Calibrate'));
    this.#problems = new ProblemDisplay(inputs);
    this.#reading = new Latest(this.#contents);
    this.#fitting = new Latest(this.#report.element);
    this.element = el('section', { class: 'view', 'aria-label': 'Calibrate' },
      inputs, el('div', { class: 'results' }, this.#problems.element, this.#contents, this.#running, this.#report.element));
    this.#acceptDrops();
  }

  calls() {
    return [this.#file.call, this.#quotes && this.#calibration()].filter(Boolean);
  }

  opened() {
    this.#file.offerParameters().catch(error => this.#problems.show(error));
  }

  #acceptDrops() {
    for (const type of /** @type {const} */ (['dragover', 'dragleave', 'drop'])) {
      this.element.addEventListener(type, event => {
        if (!event.dataTransfer?.types.includes('Files')) return;
        event.preventDefault();
        this.element.classList.toggle('dropping', type === 'dragover');
        if (type === 'drop') this.#file.use(event.dataTransfer.files[0]);
      });
    }
  }

  #calibration() {
    return { title: 'Calibrate', path: 'v1/calibrations', json: this.#fit.requestFor(this.#quotes) };
  }

  #read() {
    const { call } = this.#file;
    if (!call) return;
    this.#quotes = undefined;
    this.#stop();
    this.#report.clear();
    this.#problems.clear();
    fill(this.#contents);
    this.#whenRead = this.#reading.run(async signal => {
      this.#quotes = await fetchJson(call, signal);
      this.#fit.offerExpiries(this.#quotes.quotes);
      fill(this.#contents, ...describe(this.#quotes));
    }, error => this.#problems.show(error));
  }

  /** A click on the button may be what ends the edit of a parameter, so the file may still be on its way. */
  async #calibrate() {
    await this.#whenRead;
    if (!this.#file.call) this.#problems.show(Problem.at('$', 'Choose a file first, or use the sample.'));
    if (!this.#quotes) return;
    const call = this.#calibration(), { fixedPaths } = this.#fit;
    const pathOfField = (/** @type {string} */ path) => path.replace(/^fixed\[(\d+)\]$/, (_, index) => fixedPaths[index]).replace(/^market\./, '');
    this.#problems.clear();
    this.#report.clear();
    this.#running.hidden = false;
    reveal(this.#running);
    this.#fitting.run(async signal => {
      this.#report.show(await fetchJson(call, signal), call.json.quotes);
      this.#running.hidden = true;
      reveal(this.#report.element);
    }, error => {
      this.#running.hidden = true;
      this.#problems.show(error, pathOfField);
      reveal(this.#problems.element);
    });
  }

  #stop() {
    this.#fitting.abort();
    this.#running.hidden = true;
  }
}

/** @param {{ quotes: any[], market?: any, skipped: { line: number, reason: string }[], warnings: any[] }} file */
function describe({ quotes, market = {}, skipped, warnings }) {
  const stated = Object.entries(market).map(([name, value]) => (typeof value === 'object' ? name : `${name} ${typeof value === 'number' ? format(value, 7) : value}`));
  const smiles = counted(bySmile(quotes, quote => quote).size, 'smile');
  return [
    el('div', { class: 'bar status' }, el('h2', {}, counted(quotes.length, 'quote')), el('p', { class: 'summary' }, [smiles, ...stated].join(' · '))),
    warningList(warnings),
    skipped.length > 0 && disclosure(`Skipped rows, or sides of rows: ${skipped.length}`,
      table('Skipped rows', skipped, [['Line', row => String(row.line)], ['Reason', row => row.reason, 'text']])),
  ];
}
