import { onAxis, Volatilities } from '../models/volatilities.js';
import { counted, format } from '../ui/numbers.js';
import { table } from '../ui/table.js';
import { Greeks } from './charts.js';

/** @typedef {import('./survey.js').Survey} Survey */

/** What ran, in a line. @param {Survey} survey */
export function summaryOf({ layers: [{ product }], density }) {
  const methods = new Set(product.map(result => result.method.type));
  return [
    `${counted(product.length, 'strike')} by ${[...methods].join(' and ')}`,
    `error estimate up to ${format(Math.max(...product.map(result => result.errorEstimate)), 2)}`,
    ...(density?.absorbedMass > 1e-6 ? [`${format(100 * density.absorbedMass, 3)}% absorbed`] : []),
  ].join(' · ');
}

/** One warning of each code from each source, with the message of its first strike. @param {Survey} survey */
export function warningsOf({ layers, density, refusals }) {
  const ofLayers = layers.flatMap(({ name, product, smile }, index) => {
    const all = [...new Set([...product, ...smile])]
      .flatMap(result => result.warnings.map((/** @type {any} */ warning) => ({ ...warning, result })));
    return [...new Set(all.map(warning => warning.code))].map(code => {
      const same = all.filter(warning => warning.code === code), others = new Set(same.map(warning => warning.result.strike)).size - 1;
      const where = `at ${format(same[0].result.strike)}${others ? ` and ${counted(others, 'more strike')}` : ''}`;
      return { source: `${index === 0 ? 'True price' : name} ${where}`, code, message: same[0].message };
    });
  });
  return [
    ...ofLayers,
    ...(density?.warnings ?? []).map((/** @type {object} */ warning) => ({ ...warning, source: 'Density' })),
    ...refusals.map(({ source, problem }) => ({ source: `${source} is left out`, code: problem.code ?? '', message: problem.message })),
  ];
}

/** The numbers behind the charts. @param {Survey} survey */
export function tableOf({ layers: [truth, ...overlays], inputs: { volatilityType } }) {
  /** @typedef {[string, (index: number) => string]} Column */
  const results = truth.product, { field, axis } = Volatilities[volatilityType];
  const column = (/** @type {string} */ heading, /** @type {(result: any, index: number) => number | null} */ value, digits = 6) =>
    /** @type {Column} */ ([heading, i => format(value(results[i], i), digits)]);
  return table('Prices', [...results.keys()], [
    column('Strike', result => result.strike, 12),
    column('Price', result => result.price, 8),
    column('Error estimate', result => result.errorEstimate, 2),
    ...(results === truth.smile ? [column(axis, result => onAxis(volatilityType, result[field]))] : []),
    ...Object.entries(Greeks).map(([greek, heading]) => column(heading, result => result.greeks?.[greek], 5)),
    ...overlays.filter(overlay => overlay.product.length > 0).map(overlay => column(overlay.name, (_, i) => overlay.product[i].price, 8)),
  ]);
}
