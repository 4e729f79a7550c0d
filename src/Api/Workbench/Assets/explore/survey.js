import { Volatilities } from '../models/volatilities.js';
import { fetchJson, Problem } from '../service/api.js';
import { roundUp } from '../ui/numbers.js';
import { likelyRange, strikesIn } from './strikes.js';

/**
 * @typedef {object} Inputs
 * @property {any} model
 * @property {any} market
 * @property {{ type: string, right: string, expiry: number }} terms
 * @property {Partial<import('./strikes.js').Range>} strikeRange
 * @property {number} [tolerance]
 * @property {import('../models/volatilities.js').VolatilityType} volatilityType
 * @property {import('./overlay-form.js').Overlay[]} overlays
 */

/**
 * One method's results, each with its strike.
 * @typedef {object} Layer
 * @property {string} name
 * @property {string} colour
 * @property {any[]} product Empty if the method cannot price the product.
 * @property {any[]} smile Of Europeans. It is the same list if they are the product.
 */

const PaidAtExpiry = ['european', 'digital'];

/** An option that depends on its path costs a sweep of its own, so those get fewer strikes. */
const PathStrikes = 9;

/** Slow work gets a looser tolerance by default than the service would choose, as a share of the strikes' range. */
const PathTolerance = 1e-4, SimulatedTolerance = 3e-4, MostGridStates = 2;

/** Finer than a chart can show. */
const DensityTolerance = 5e-4;

/** Everything that the view draws for one set of inputs. */
export class Survey {
  /** @type {import('../service/api.js').Call[]} */
  calls = [];
  /** The parts that the service refused, which spoil no others. @type {{ source: string, problem: Problem }[]} */
  refusals = [];
  /** The true prices, and then the overlays. @type {Layer[]} */
  layers = [];
  /** The volatilities at both ends of each true price's error. @type {{ low: any, high: any }[]} */
  smileBars = [];
  /** @type {any} */
  density;
  /** @type {import('./strikes.js').Range | undefined} */
  range;
  /** @type {number[]} */
  strikes = [];
  #signal;

  /** @param {Inputs} inputs @param {AbortSignal} signal */
  constructor(inputs, signal) {
    this.inputs = inputs;
    this.#signal = signal;
  }

  /** @param {Survey} [before] @throws {Problem} If there are no true prices. */
  async run(before) {
    const { model, market, terms, strikeRange, overlays } = this.inputs;
    const density = { title: 'Density', path: 'v1/densities', json: { model, market, expiry: terms.expiry, tolerance: DensityTolerance } };
    this.density = await this.#optional('Density', fetchJson(density, this.#signal));
    this.range = likelyRange(this.density, market.spot ?? market.forward, before?.range);
    try {
      this.strikes = strikesIn({ from: strikeRange.from ?? this.range.from, to: strikeRange.to ?? this.range.to });
      const layers = await Promise.all([this.#truth(), ...overlays.map(overlay => this.#optional(overlay.name, this.#overlay(overlay)))]);
      this.layers = layers.flatMap(layer => layer ?? []);
    } finally {
      this.calls.push(density);
    }
    this.#signal.throwIfAborted();
  }

  get europeanTerms() {
    const { right, expiry } = this.inputs.terms;
    return { type: 'european', right, expiry };
  }

  /** @returns {Promise<Layer>} */
  async #truth() {
    const { terms } = this.inputs, stride = PaidAtExpiry.includes(terms.type) ? 1 : Math.ceil(this.strikes.length / PathStrikes);
    const product = this.#price('Prices and Greeks', terms, this.strikes.filter((_, i) => i % stride === 0), this.#methodFor(terms.type), ['greeks']);
    const layer = await this.#layer({ name: 'True', colour: 'accent' }, product, this.#methodFor('european'));
    this.smileBars = await this.#optional('Error bars of the smile', this.#bars(layer.smile)) ?? [];
    return layer;
  }

  /** @param {string} product */
  #methodFor(product) {
    const share = this.inputs.model.state?.length > MostGridStates ? SimulatedTolerance : PaidAtExpiry.includes(product) ? undefined : PathTolerance;
    const scale = product === 'digital' ? 1 : this.strikes[this.strikes.length - 1] - this.strikes[0];
    const tolerance = this.inputs.tolerance ?? (share && roundUp(share * scale));
    return tolerance === undefined ? undefined : { type: 'auto', tolerance };
  }

  /** @param {import('./overlay-form.js').Overlay} overlay */
  #overlay(overlay) {
    const { terms } = this.inputs, { name, method } = overlay;
    return this.#layer(overlay, PaidAtExpiry.includes(terms.type) ? this.#price(name, terms, this.strikes, method, ['greeks']) : Promise.resolve([]), method);
  }

  /** @param {{ name: string, colour: string }} look @param {Promise<any[]>} pricing @param {object} [method] */
  async #layer({ name, colour }, pricing, method) {
    const [product, smile] = await Promise.all([pricing, this.inputs.terms.type === 'european' ? pricing : this.#price(`${name} smile`, this.europeanTerms, this.strikes, method)]);
    return { name, colour, product, smile };
  }

  /** @param {string} title @param {{ type: string }} terms @param {number[]} strikes @param {object} [method] @param {string[]} outputs */
  async #price(title, terms, strikes, method, outputs = []) {
    const { model, market, volatilityType } = this.inputs, volatility = terms.type === 'european' ? [Volatilities[volatilityType].field] : [];
    const json = { model, market, method, outputs: [...outputs, ...volatility], options: strikes.map(strike => ({ ...terms, strike })) };
    const call = { title, path: 'v1/prices', json };
    this.calls.push(call);
    const { results } = await fetchJson(call, this.#signal);
    return strikes.map((strike, i) => ({ strike, ...results[i] }));
  }

  /** @param {any[]} smile */
  async #bars(smile) {
    const options = smile.flatMap(({ strike, price, errorEstimate }) => [-1, 1].map(side => ({ ...this.europeanTerms, strike, price: price + side * errorEstimate })));
    const { results } = await fetchJson({ path: 'v1/implied-volatilities', json: { market: this.inputs.market, options } }, this.#signal);
    return smile.map((_, i) => ({ low: results[2 * i], high: results[2 * i + 1] }));
  }

  /** @template T @param {string} source @param {Promise<T>} part */
  async #optional(source, part) {
    try {
      return await part;
    } catch (problem) {
      if (!(problem instanceof Problem) || 'method.steps' in problem.errors) throw problem;
      this.refusals.push({ source, problem });
      return undefined;
    }
  }
}
