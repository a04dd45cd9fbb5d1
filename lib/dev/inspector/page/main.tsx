import { render } from "preact";
import { App } from "./app.tsx";
import { takeTokenFromUrl } from "./data/token.ts";

takeTokenFromUrl();
// Pasting the printed link into an open tab changes only the fragment.
addEventListener("hashchange", () => takeTokenFromUrl() && location.reload());
render(<App />, document.body);
