// What cerebroctl put after the # of the address, which a browser sends to no server.

const given = new URLSearchParams(location.hash.slice(1));

/** Kept for reloads and further tabs. Only this run of the server has this origin. */
export const secret = given.get("key") ?? localStorage.getItem("key") ?? "";

/** Names the files that this tab was opened with. */
export const opening = given.get("opening");

if (given.has("key")) {
  history.replaceState(null, "", `#${given.get("view") ?? ""}`);
}

addEventListener("hashchange", () => {
  if (location.hash.startsWith("#key=")) {
    location.reload();
  }
});

export function rememberSecret() {
  localStorage.setItem("key", secret);
}
