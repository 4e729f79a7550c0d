import { Problem } from '../service/api.js';
import { format, roundNumbers } from '../ui/numbers.js';

/** @typedef {{ from: number, to: number }} Range */

const Tail = 0.02, MostStrikes = 36, MostDrift = 0.25;

/**
 * Where all but the tails of the underlying ends. The range before is kept while it is near, so that axes hold still under a slider.
 * @param {{ points: { level: number, distribution: number }[], absorbedMass: number } | undefined} density
 * @param {unknown} underlying Today's value, for a model that has no density.
 * @param {Range} [before]
 * @returns {Range}
 */
export function likelyRange(density, underlying, before) {
  const absorbed = density?.absorbedMass ?? 0;
  const quantile = (/** @type {number} */ share) => density?.points.find(point => point.distribution > absorbed + share * (1 - absorbed))?.level ?? NaN;
  const from = quantile(Tail), to = quantile(1 - Tail);
  if (!(from < to)) {
    const centre = typeof underlying === 'number' ? underlying : 0, reach = 0.4 * Math.abs(centre) || 1;
    return { from: centre - reach, to: centre + reach };
  }

  const isNear = before && Math.abs(before.from - from) + Math.abs(before.to - to) < MostDrift * (to - from) && before.from > 0 === from > 0;
  return isNear ? before : { from, to };
}

/** Round strikes within a range. @param {Range} range @throws {Problem} */
export function strikesIn({ from, to }) {
  if (!(to - from > 1e-8 * Math.abs(to) && Number.isFinite(to - from))) throw Problem.at('strikes.to', `Must be above the first strike, ${format(from)}.`);
  return roundNumbers(from, to, MostStrikes);
}
