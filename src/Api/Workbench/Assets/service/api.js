import { apiKey, askForKey } from './key.js';
import { pause } from './latest.js';

const MostWaitSeconds = 3;

/**
 * A request, as data, so that the page and a curl command send the same.
 * @typedef {object} Call
 * @property {string} path Relative to the page, with any query.
 * @property {string} [title] What it is for.
 * @property {'POST'} [method] Needed only where there is no body.
 * @property {object} [json]
 * @property {File | string} [csv]
 */

/** @typedef {{ code: string, message: string }} Warning */

/** A refusal by the service, or by the page in the same form. */
export class Problem extends Error {
  /** @param {{ detail: string, code?: string, errors?: Record<string, string[]> }} details */
  constructor({ detail, code, errors = {} }) {
    super(detail);
    this.code = code;
    this.errors = errors;
  }

  /** @param {string} path @param {string} message */
  static at(path, message) {
    return new Problem({ detail: message, errors: { [path]: [message] } });
  }
}

/** @param {Call} call */
export const contentTypeOf = call => (call.json ? 'application/json' : call.csv === undefined ? undefined : 'text/csv');

/** Waits for a key if the service wants one, and a little for a busy service. @param {Call} call @param {AbortSignal} [signal] @throws {Problem} */
export async function send(call, signal) {
  for (let waited = 0; ;) {
    const response = await attempt(call, signal), wait = Number(response.headers.get('Retry-After')) || Infinity;
    if (response.ok) return response;
    if (response.status === 401) await askForKey();
    else if (response.status === 429 && (waited += wait) <= MostWaitSeconds) await pause(1000 * wait);
    else throw await problemIn(response);
  }
}

/** @param {Call} call @param {AbortSignal} [signal] @returns {Promise<any>} */
export const fetchJson = async (call, signal) => (await send(call, signal)).json();

/** @param {Call} call @param {AbortSignal} [signal] */
export const fetchBlob = async (call, signal) => (await send(call, signal)).blob();

/** @param {Call} call @param {AbortSignal} [signal] */
async function attempt(call, signal) {
  const headers = new Headers(), type = contentTypeOf(call);
  if (type) headers.set('Content-Type', type);
  if (apiKey()) headers.set('X-Api-Key', apiKey());
  try {
    return await fetch(call.path, { method: call.method ?? (type ? 'POST' : 'GET'), headers, body: call.json ? JSON.stringify(call.json) : call.csv, signal });
  } catch {
    signal?.throwIfAborted();
    throw new Problem({ code: 'unreachable', detail: 'The service does not answer.' });
  }
}

/** A proxy's error page is no problem document. @param {Response} response */
async function problemIn(response) {
  const body = await response.json().catch(() => null);
  return new Problem(body?.detail ? body : { detail: `The service answered ${response.status} ${response.statusText}.` });
}
