import { el } from './dom.js';
import { counted } from './numbers.js';

const MostRows = 500;

/**
 * A table that scrolls sideways in a narrow window.
 * @template Row
 * @param {string} name
 * @param {Row[]} rows
 * @param {[heading: string, cell: (row: Row) => import('./dom.js').Child, kind?: 'text'][]} columns Numbers, unless marked as text.
 */
export function table(name, rows, columns) {
  return el('div', { class: 'table', role: 'region', 'aria-label': name, tabindex: 0 },
    el('table', {},
      rows.length > MostRows && el('caption', {}, `The first ${MostRows} of ${counted(rows.length, 'row')}`),
      el('thead', {}, el('tr', {}, ...columns.map(([heading, , kind]) => el('th', { scope: 'col', class: kind }, heading)))),
      el('tbody', {}, ...rows.slice(0, MostRows).map(row => el('tr', {}, ...columns.map(([, cell, kind]) => el('td', { class: kind }, cell(row))))))));
}
