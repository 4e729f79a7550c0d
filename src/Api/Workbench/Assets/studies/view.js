import { fetchJson } from '../service/api.js';
import { button, el, fill, form, group, reveal } from '../ui/dom.js';
import { ProblemDisplay } from '../ui/problems.js';
import { BenchmarkForm } from './benchmark-form.js';
import { JobPanel, StudyNames } from './job-panel.js';

/** @typedef {import('../service/jobs.js').Job} Job */

const MostListed = 8;

/** @param {string} title @param {object} json */
const submission = (title, json) => ({ title, path: 'v1/jobs', json });
const Paper = submission('Start the paper’s figures', { type: 'paper' });

/** Starts benchmarks and the paper's figures as jobs, and lists the recent ones. */
export class StudiesView {
  #panel = new JobPanel(job => this.#list(job));
  #welcome = el('p', { class: 'welcome' }, 'Start a study, or open a recent one. It runs as a job, so it goes on if you close this page.');
  #recent = el('div', { class: 'recent' });
  #recentGroup = group('Recent studies', this.#recent);
  /** @type {Map<string, { job: Job, entry: HTMLButtonElement }>} */
  #listed = new Map();
  #benchmark;
  #problems;

  /** @param {() => object} request Gives the prices request of a benchmark. */
  constructor(request) {
    this.#benchmark = new BenchmarkForm(request);
    this.#benchmark.element.append(el('button', { class: 'primary' }, 'Start benchmark'));
    this.#recentGroup.hidden = true;
    const inputs = form('Studies to start', () => this.#start(() => this.#benchmarkCall()),
      this.#benchmark.element,
      group('The paper',
        el('p', { class: 'hint' }, 'Rebuilds Figures 1 to 8 of Takahashi and Yamada (2016) against exact prices.'),
        button('Start the paper’s figures', () => this.#start(() => Paper), { class: 'primary' })),
      this.#recentGroup);
    this.#problems = new ProblemDisplay(inputs);
    this.element = el('section', { class: 'view', 'aria-label': 'Studies' }, inputs, el('div', { class: 'results' }, this.#problems.element, this.#welcome, this.#panel.element));
  }

  calls() {
    const others = [Paper, ...this.#panel.calls()];
    try {
      return [this.#benchmarkCall(), ...others];
    } catch {
      return others;
    }
  }

  async opened() {
    this.#benchmark.describeSubject();
    try {
      const { jobs } = /** @type {{ jobs: Job[] }} */ (await fetchJson({ path: 'v1/jobs' }));
      const unknownOrUnfinished = (/** @type {Job} */ job) => !this.#listed.get(job.id)?.job.finishedAt;
      jobs.filter(job => job.type in StudyNames).slice(0, MostListed).filter(unknownOrUnfinished).reverse().forEach(job => this.#list(job));
    } catch (error) {
      this.#problems.show(/** @type {Error} */ (error));
    }
  }

  #benchmarkCall() {
    return submission('Start the benchmark', this.#benchmark.job);
  }

  /** @param {() => import('../service/api.js').Call} call */
  async #start(call) {
    this.#problems.clear();
    try {
      this.#open(await fetchJson(call()));
    } catch (error) {
      this.#problems.show(/** @type {Error} */ (error), path => path.replace(/^methods\[\d+\]\.(steps|paths)$/, 'method.$1'));
      reveal(this.#problems.element);
    }
  }

  /** @param {Job} job */
  #open(job) {
    this.#welcome.hidden = true;
    this.#panel.show(job);
    this.#listed.forEach(({ entry }, id) => entry.setAttribute('aria-current', String(id === job.id)));
    reveal(this.#panel.element);
  }

  /** Adds a job to the list, or renews its line. @param {Job} job */
  #list(job) {
    const entry = this.#listed.get(job.id)?.entry ?? button('', () => this.#open(this.#listed.get(job.id)?.job ?? job));
    if (!entry.isConnected) this.#recent.prepend(entry);
    this.#listed.set(job.id, { job, entry });
    this.#recentGroup.hidden = false;
    const created = new Date(job.createdAt).toLocaleString(undefined, { month: 'short', day: 'numeric', hour: '2-digit', minute: '2-digit', hourCycle: 'h23' });
    fill(entry, el('span', {}, StudyNames[job.type]), el('span', { class: 'hint' }, `${created} · ${job.status}`));
  }
}
