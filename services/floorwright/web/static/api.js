// Requests to the room's server. The operator's token comes in the address, and is then kept out of sight.

export function takeToken() {
  const given = /^#token=(.+)$/.exec(location.hash);
  if (given) {
    localStorage.setItem("token", given[1]);
    history.replaceState(null, "", "#live");
  }
  return Boolean(given);
}

async function request(path, query, options) {
  const headers = { authorization: `Bearer ${localStorage.getItem("token")}` };
  let response;
  try {
    response = await fetch(`api/${path}?${new URLSearchParams(query)}`, { ...options, headers });
  } catch {
    throw new Error("Floorwright does not answer.");
  }
  const answer = await response.json().catch(() => ({ error: `the server answered ${response.status}` }));
  if (!response.ok) throw new Error(`${answer.error[0].toUpperCase()}${answer.error.slice(1)}.`);
  return answer;
}

const PATIENCE_MS = 120_000;

export const get = (path, query = {}) => request(path, query, { signal: AbortSignal.timeout(PATIENCE_MS) });

export const post = (path, query = {}, body = {}) =>
  request(path, query, { method: "POST", body: body instanceof Blob ? body : JSON.stringify(body) });

export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
