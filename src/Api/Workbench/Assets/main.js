import { CalibrateView } from './calibrate/view.js';
import { ExploreView } from './explore/view.js';
import { fetchJson } from './service/api.js';
import { StudiesView } from './studies/view.js';
import { showCurl } from './ui/curl-dialog.js';
import { byId, el } from './ui/dom.js';

/**
 * @typedef {object} View
 * @property {HTMLElement} element
 * @property {() => import('./service/api.js').Call[]} calls The requests behind what it shows.
 * @property {() => void} [opened]
 */

const main = /** @type {HTMLElement} */ (document.querySelector('main'));

async function start() {
  /** @type {{ models: import('./models/model-form.js').ModelDescription[] }} */
  const catalogue = await fetchJson({ path: 'v1/models' });
  // The page has no form for a surface.
  const models = catalogue.models.filter(model => !model.example.surface);
  const explore = new ExploreView(models);
  const calibrate = new CalibrateView(models, fitted => {
    explore.load(fitted);
    location.hash = '#explore';
  });

  /** @type {Map<string, View>} */
  const views = new Map(Object.entries({ '#explore': explore, '#calibrate': calibrate, '#studies': new StudiesView(() => explore.europeans()) }));
  const current = () => views.get(location.hash) ?? /** @type {View} */ (explore);
  const open = () => {
    for (const [hash, view] of views) {
      view.element.hidden = view !== current();
      document.querySelector(`nav a[href="${hash}"]`)?.setAttribute('aria-current', view === current() ? 'page' : 'false');
    }
    current().opened?.();
  };

  main.append(...[...views.values()].map(view => view.element));
  addEventListener('hashchange', open);
  byId('curl-open').addEventListener('click', () => showCurl(current().calls()));
  open();
}

start().catch(error => main.append(el('p', { class: 'problem', role: 'alert' }, `The workbench could not start. ${error.message}`)));
