/** @typedef {'lognormal' | 'normal'} VolatilityType */

/** For each convention: its field in the API, its axis, and the factor that takes a value onto that axis. */
export const Volatilities = {
  lognormal: { field: 'impliedVolatility', axis: 'Black volatility, %', factor: 100 },
  normal: { field: 'impliedNormalVolatility', axis: 'Normal volatility', factor: 1 },
};

/** @param {VolatilityType} type @param {number | null | undefined} volatility */
export const onAxis = (type, volatility) => (typeof volatility === 'number' ? volatility * Volatilities[type].factor : null);
