const STORED_AS = "refract-token";

export function storedToken(): string | null {
  return sessionStorage.getItem(STORED_AS);
}

/** Takes the token, or the whole link that holds it. Encoding keeps a mistyped one fit for a header. */
export function storeToken(typed: string): void {
  sessionStorage.setItem(STORED_AS, encodeURI(typed.trim().replace(/^.*#token=/, "")));
}

/** Moves a token out of the address bar, so that a copied link does not carry it. Says whether there was one. */
export function takeTokenFromUrl(): boolean {
  const fragment = new URLSearchParams(location.hash.slice(1));
  const token = fragment.get("token");
  if (token === null) return false;
  storeToken(token);
  fragment.delete("token");
  history.replaceState(null, "", `#${fragment}`);
  return true;
}
