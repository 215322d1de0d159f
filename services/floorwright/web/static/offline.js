// Lets a reporter's tablet load the work list again while the network is away.

const KEY = "work list";
let isPageKept = false;

/** The last { caller, list, atMs } of this tab, or null. Signing out forgets it. */
export const lastSeen = () => JSON.parse(sessionStorage.getItem(KEY));

export function keepForReload(seen) {
  sessionStorage.setItem(KEY, JSON.stringify(seen));
  if (isPageKept || !navigator.serviceWorker) return;
  isPageKept = true;
  keepPage().catch(() => {}); // a browser that does not trust the certificate refuses; all else works without
}

async function keepPage() {
  const files = performance.getEntriesByType("resource").map(({ name }) => name).filter((name) => name.includes("/static/"));
  await navigator.serviceWorker.register("offline_worker.js");
  await (await caches.open("page")).addAll([...new Set(["./", ...files])]);
  await navigator.serviceWorker.ready;
  document.body.dataset.kept = "";
}
