import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import type { Row } from "./align.ts";
import { isChanged } from "./view.ts";

export function Lines({ rows, side }: { rows: Row[]; side: keyof Row }): VNode {
  // Every live event redraws the page. Giving back the same nodes lets these thousands be skipped.
  return useMemo(() => {
    const Mark = side === "source" ? "del" : "ins";
    const lines = rows.map(({ [side]: spans }, at) => (
      <div key={at} class={spans ? (isChanged(spans) ? "line changed" : "line") : "gap"}>
        {spans?.map(({ text, changed }, at) => (changed ? <Mark key={at}>{text.replaceAll("\r", "␍")}</Mark> : text))}
      </div>
    ));
    return <>{lines}</>;
  }, [rows, side]);
}
