import { curlOf } from '../service/curl.js';
import { apiKey } from '../service/key.js';
import { button, byId, el, fill } from './dom.js';

/** @param {import('../service/api.js').Call[]} calls */
export function showCurl(calls) {
  const needsKey = apiKey() !== '';
  fill(byId('curl-commands'),
    calls.length === 0 && el('p', { class: 'hint' }, 'This view has no request yet.'),
    needsKey && el('p', { class: 'hint' }, 'Set AEWEAK_API_KEY to your key first.'),
    ...calls.map(call => section(call.title ?? call.path, curlOf(call, needsKey))));
  /** @type {HTMLDialogElement} */ (byId('curl')).showModal();
}

/** @param {string} title @param {string} command */
function section(title, command) {
  const text = el('textarea', { readonly: true, wrap: 'off', rows: Math.min(command.split('\n').length, 9), 'aria-label': title }, command);
  const outcome = el('span', { class: 'hint', role: 'status' });

  // Browsers offer the clipboard only to HTTPS and loopback.
  const copy = async () => {
    try {
      await navigator.clipboard.writeText(command);
      fill(outcome, 'Copied');
    } catch {
      text.focus();
      text.select();
      fill(outcome, 'Selected: press Ctrl+C or ⌘C');
    }
  };
  return el('section', {}, el('div', { class: 'bar' }, el('h3', {}, title), outcome, button('Copy', copy, { 'aria-label': `Copy ${title}` })), text);
}
