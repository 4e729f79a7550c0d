import { nameOf, parametersOf } from '../models/model-form.js';
import { onAxis, Volatilities } from '../models/volatilities.js';
import { button, disclosure, el, fill } from '../ui/dom.js';
import { counted, format } from '../ui/numbers.js';
import { Plot } from '../ui/plot.js';
import { warningList } from '../ui/problems.js';
import { table } from '../ui/table.js';
import { bySmile } from './smiles.js';

/** @typedef {{ name: string, fit: any, smiles: Map<string, any[]> }} NamedFit */

/** A calibration's parameters, and a chart of each expiry against its bids and asks. */
export class FitReport {
  element = el('div');
  /** @type {Plot[]} */
  #plots = [];
  #explore;

  /** @param {(fitted: import('../explore/view.js').Fitted) => void} explore */
  constructor(explore) {
    this.#explore = explore;
  }

  clear() {
    this.#plots.splice(0).forEach(plot => plot.dispose());
    fill(this.element);
  }

  /** @param {any} answer @param {any[]} quotes As they were sent. */
  show(answer, quotes) {
    this.clear();

    /** @type {NamedFit[]} */
    const fits = (answer.fits ?? [answer]).map((/** @type {any} */ fit) => {
      const smiles = bySmile(/** @type {any[]} */ (fit.residuals), residual => quotes[residual.index]);
      return { name: smiles.size > 1 ? 'All' : [...smiles.keys()][0], fit, smiles };
    });
    const warnings = answer.fits ? fits.flatMap(({ name, fit }) => fit.warnings.map((/** @type {object} */ warning) => ({ ...warning, source: name }))) : [];
    const plots = el('div', { class: 'plots' });
    fill(this.element,
      el('div', { class: 'bar status' },
        el('h2', {}, `${nameOf(fits[0].fit.model)} fit`),
        el('p', { class: 'summary' }, `${counted(quotes.length - answer.setAside.length, 'quote')} used · ${format(answer.elapsedMs / 1000, 2)} s`)),
      parameterTable(fits),
      warningList([...answer.warnings, ...warnings]),
      plots,
      setAsideTable(answer.setAside));
    for (const { fit, smiles } of fits) smiles.forEach((residuals, name) => this.#plot(plots, name, fit, residuals));
  }

  /** @param {HTMLElement} parent @param {string} name @param {any} fit @param {any[]} residuals */
  #plot(parent, name, { model, market, volatilityType }, residuals) {
    const explore = button('Explore', () => this.#explore({ model, market, volatilityType, expiry: residuals[0].expiry }), { 'aria-label': `Explore the fit of ${name}` });
    const plot = new Plot(name, explore), sorted = [...residuals].sort((a, b) => a.strike - b.strike);
    const scaled = (/** @type {number | undefined} */ volatility) => onAxis(volatilityType, volatility);
    this.#plots.push(plot);
    parent.append(plot.element);
    plot.draw([
      { name: nameOf(model), colour: 'accent', look: 'line', points: sorted.map(one => ({ x: one.strike, y: scaled(one.modelVolatility) })) },
      {
        name: sorted.some(hasSpread) ? 'Market, bid to ask' : 'Market',
        colour: 'market',
        look: 'dots',
        points: sorted.map(one => ({ x: one.strike, y: scaled(one.marketVolatility), low: scaled(one.bidVolatility), high: scaled(one.askVolatility) })),
      },
    ], { x: 'Strike', y: Volatilities[/** @type {import('../models/volatilities.js').VolatilityType} */ (volatilityType)].axis });
  }
}

/** @param {any} residual */
const hasSpread = residual => residual.bidVolatility !== undefined && residual.askVolatility !== undefined;

/** @param {NamedFit[]} fits */
function parameterTable(fits) {
  const names = parametersOf(fits[0].fit.model).map(([name]) => name);
  const distance = (/** @type {any} */ fit, /** @type {number} */ value) => (fit.volatilityType === 'normal' ? format(value, 3) : `${format(100 * value, 3)}%`);
  return table('Fitted parameters', fits, [
    ['Expiry', ({ name }) => name, 'text'],
    ...names.map((name, i) => /** @type {[string, (fit: NamedFit) => string]} */ ([name, ({ fit }) => format(parametersOf(fit.model)[i][1], 5)])),
    ['RMS error', ({ fit }) => distance(fit, fit.rootMeanSquare)],
    ['Weighted', ({ fit }) => distance(fit, fit.weightedRootMeanSquare)],
    ['Within bid and ask', ({ fit }) => withinSpread(fit.residuals.filter(hasSpread))],
    ['Converged', ({ fit }) => (fit.converged ? 'yes' : el('strong', {}, 'no'))],
  ]);
}

/** @param {any[]} residuals */
const withinSpread = residuals => (residuals.length === 0 ? '–'
  : `${residuals.filter(one => one.modelVolatility >= one.bidVolatility && one.modelVolatility <= one.askVolatility).length} of ${residuals.length}`);

/** Those in the money come last, being many and no fault. @param {any[]} unused */
const setAsideTable = unused => unused.length > 0 && disclosure(`${counted(unused.length, 'quote')} set aside`,
  table('Quotes set aside', [...unused].sort((a, b) => Number(a.code === 'inTheMoney') - Number(b.code === 'inTheMoney')), [
    ['Line', ({ quote }) => format(quote.line, 12)],
    ['Quote', ({ quote }) => quote.symbol ?? `${quote.right ?? ''} ${format(quote.strike ?? quote.strikeOffset)}`, 'text'],
    ['Reason', ({ reason }) => reason, 'text'],
  ]));
