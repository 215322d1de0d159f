// A service worker. When the server does not answer, it gives the page and its scripts as offline.js has kept them.

const PATIENCE_MS = 4000;
const AWAY_MS = 10_000;
let awayUntil = 0;

async function answer(request) {
  const kept = await caches.match(request, { ignoreSearch: true });
  if (!kept) return fetch(request);
  if (Date.now() < awayUntil && request.mode !== "navigate") return kept; // or each script would wait in turn
  try {
    const response = await fetch(request.url, { signal: AbortSignal.timeout(PATIENCE_MS) });
    awayUntil = 0;
    return response;
  } catch {
    awayUntil = Date.now() + AWAY_MS;
    return kept;
  }
}

addEventListener("activate", (event) => event.waitUntil(self.clients.claim()));
addEventListener("fetch", (event) => {
  const isOfPlant = event.request.url.startsWith(`${self.registration.scope}api/`);
  if (!isOfPlant && event.request.method === "GET") event.respondWith(answer(event.request));
});
