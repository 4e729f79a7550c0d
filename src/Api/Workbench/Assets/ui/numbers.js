/** Drops what binary arithmetic adds to a decimal. @param {number} value */
export const tidy = (value, digits = 12) => Number(value.toPrecision(digits));

/** @param {number | null | undefined} value */
export function format(value, digits = 6) {
  if (value === null || value === undefined) return '–';
  const size = Math.abs(value);
  return size !== 0 && (size < 1e-4 || size >= 1e9) ? tidy(value, Math.min(digits, 4)).toExponential() : String(tidy(value, digits));
}

/** The least of 1, 2, 5, 10, 20... in any decade that reaches a positive value. @param {number} value */
export function roundUp(value) {
  const decade = 10 ** Math.floor(Math.log10(value));
  return tidy(decade * ([1, 2, 5].find(factor => tidy(factor * decade) >= tidy(value)) ?? 10));
}

/** The multiples of a round step within a range, with at most so many steps between them. @param {number} from @param {number} to @param {number} most */
export function roundNumbers(from, to, most) {
  const step = roundUp((to - from) / most), first = Math.ceil(tidy(from / step)), last = Math.floor(tidy(to / step));
  return Array.from({ length: last - first + 1 }, (_, i) => tidy((first + i) * step));
}

/** @param {number} count @param {string} noun */
export const counted = (count, noun) => `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;

/**
 * What a request gets for a typed number. Text that is no number goes as it is, so that the service names the fault at its field.
 * @param {string} text
 */
export function numberOrText(text) {
  const typed = text.trim().replace('−', '-');
  if (typed === '') return undefined;
  return /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(typed) && Number.isFinite(Number(typed)) ? Number(typed) : typed;
}
