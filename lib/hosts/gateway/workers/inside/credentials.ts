import type { Credentials } from "../../../../s3/sigv4.ts";
import { sourceFault } from "../../../../sources/responses.ts";

/** The front's SDK renews credentials five minutes before they expire. */
const KEEP_MS = 30_000;

/** The origin's credentials, borrowed from the front: a function's own variables cannot change them. */
export class BorrowedCredentials {
  readonly #ask: () => void;
  #current: Promise<Credentials> | undefined;
  #until = 0;
  #settle: ((credentials: Credentials | undefined) => void) | undefined;

  constructor(ask: () => void) {
    this.#ask = ask;
  }

  get(): Promise<Credentials> {
    if (this.#current && Date.now() < this.#until) return this.#current;
    this.#until = Number.POSITIVE_INFINITY;
    this.#current = new Promise((resolve, reject) => {
      this.#settle = (credentials): void =>
        credentials ? resolve(credentials) : reject(sourceFault("cannot be read, as this service has no credentials"));
    });
    this.#ask();
    return this.#current;
  }

  receive(credentials: Credentials | undefined): void {
    this.#until = credentials ? Date.now() + KEEP_MS : 0;
    this.#settle?.(credentials);
  }
}
