// Requests to the room's server. The token is sent in a header, which no other site can make a browser do.

import { dated } from "./time.js";

const keptToken = () => sessionStorage.getItem("token") ?? localStorage.getItem("token");
export const hasToken = () => Boolean(keptToken());

export function forgetToken() {
  sessionStorage.clear();
  localStorage.removeItem("token");
}

export function keepToken(token, stay) {
  forgetToken();
  (stay ? localStorage : sessionStorage).setItem("token", token);
}

/** A link may end in a token, as #token=… or #work?station=W-3&token=…, which is then kept out of sight. */
export function takeToken() {
  const given = /^#(?:(.*)[?&])?token=([!-~]+)$/.exec(location.hash);
  if (given) {
    keepToken(given[2], true);
    history.replaceState(null, "", `#${given[1] ?? "live"}`);
  }
  return Boolean(given);
}

async function respond(path, query, { token = keptToken(), ...options } = {}) {
  let response;
  try {
    response = await fetch(`api/${path}?${new URLSearchParams(query)}`, { ...options, headers: token ? { authorization: `Bearer ${token}` } : {} });
  } catch {
    throw new Error("Floorwright does not answer.");
  }
  if (response.ok) return response;
  const { error } = await response.json().catch(() => ({ error: `the server answered ${response.status}` }));
  const words = /^(plants|runs|arrangements)/.test(path) ? error : dated(error); // those are of another plant, with another hour 0
  throw Object.assign(new Error(`${words[0].toUpperCase()}${words.slice(1)}${/[.?]$/.test(error) ? "" : "."}`), { status: response.status });
}

const request = async (path, query, options) => (await respond(path, query, options)).json();

/** A plain link could not carry the token. */
export async function download(path, query = {}) {
  const href = URL.createObjectURL(await (await respond(path, query)).blob());
  Object.assign(document.createElement("a"), { href, download: path.split("/").at(-1) }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export const get = (path, query = {}, { patienceMs = 120_000, token } = {}) =>
  request(path, query, { token, signal: AbortSignal.timeout(patienceMs) });

export const post = (path, query = {}, body = {}, options = {}) =>
  request(path, query, { ...options, method: "POST", body: body instanceof Blob ? body : JSON.stringify(body) });

export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
