import type { VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { storedToken, storeToken } from "./data/token.ts";
import { Failure } from "./parts/messages.tsx";

const REFUSED = { code: "That token was refused", message: "Each start of refract dev prints a new one." };

export function TokenPrompt({ onStored }: { onStored: () => void }): VNode {
  const input = useRef<HTMLInputElement>(null);
  useEffect(() => input.current?.focus(), []);
  function submit(event: Event): void {
    event.preventDefault();
    storeToken(input.current?.value ?? "");
    onStored();
  }
  return (
    <main class="token">
      <form onSubmit={submit}>
        <h2>Enter the inspector's token</h2>
        <p class="muted">
          This project has users, and the inspector can read as any of them. Paste the token or the link that{" "}
          <code>refract dev</code> printed when it started.
        </p>
        {storedToken() && <Failure problem={REFUSED} />}
        <label class="field">
          Token
          <input ref={input} type="password" autocomplete="off" required />
        </label>
        <button type="submit" class="primary">
          Unlock
        </button>
      </form>
    </main>
  );
}
