import { el } from '../ui/dom.js';
import { format } from '../ui/numbers.js';
import { warningList } from '../ui/problems.js';
import { table } from '../ui/table.js';

/** What a study's result says beside its figures. @param {any} result @returns {import('../ui/dom.js').Child[]} */
export const describeResult = result => (result.methods ? benchmark(result) : [
  el('p', { class: 'hint' }, `The least squared error at order 1 and two steps is at γ = ${format(result.bestPartitionExponent, 4)}.`),
]);

/** @param {{ reference: any, methods: any[], convergence: any[] }} result */
function benchmark({ reference, methods, convergence }) {
  const warnings = [{ ...reference, name: `Reference, ${reference.name}` }, ...methods]
    .flatMap(({ name, warnings = [], problem }) => (problem ? [{ code: problem.code, message: problem.detail }] : warnings).map((/** @type {any} */ warning) => ({ ...warning, source: name })));
  return [
    convergence.length > 0 && table('Orders of convergence', convergence, [
      ['Family', family => family.family, 'text'],
      ['Order of convergence', family => format(family.order, 3)],
      ['Note', family => family.note, 'text'],
    ]),
    table('Methods', methods, [
      ['Method', method => method.name, 'text'],
      ['RMS error', method => format(method.rmsError, 3)],
      ['Largest error', method => format(method.largestError, 3)],
      ['Standard error', method => format(method.standardError, 2)],
      ['Time, ms', method => format(method.computeMs, 3)],
    ]),
    warningList(warnings),
  ];
}
