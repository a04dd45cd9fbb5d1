import type { Figure } from "../support/figure.ts";

const WIDTH = 900;
const ROW = 20;
const TOP = 56;
const LABELS_END = 540;
const TARGET_X = 715;
const DOUBLING = 60;
/** Bars stop at a quarter and at four times the target. */
const DOUBLINGS = 2;

// It paints its own background, since a page's theme need not be the system's.
const STYLE = `text{font:12px system-ui,sans-serif;fill:#1f2328}.page{fill:#fff}line{stroke:#d0d7de}
.target{stroke:#1f2328}.met{fill:#0969da}.missed{fill:#bc4c00}
@media(prefers-color-scheme:dark){text{fill:#e6edf3}.page{fill:#0d1117}line{stroke:#30363d}
.target{stroke:#e6edf3}.met{fill:#58a6ff}.missed{fill:#f0883e}}`;

function position(score: number): number {
  return Math.round(TARGET_X + DOUBLING * Math.max(-DOUBLINGS, Math.min(DOUBLINGS, Math.log2(score))));
}

function text(x: number, y: number, anchor: string, content: string): string {
  const escaped = content.replaceAll("`", "").replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`);
  return `<text x="${x}" y="${y}" text-anchor="${anchor}">${escaped}</text>`;
}

function bar({ name, score }: Figure, index: number): string {
  const [y, end, met] = [TOP + index * ROW, position(score), score >= 1];
  const box = `x="${Math.min(end, TARGET_X)}" y="${y + 3}" width="${Math.max(1, Math.abs(end - TARGET_X))}" height="14"`;
  // Rounded down, so that a near miss does not read as 1.00.
  const value = (Math.floor(score * 100) / 100).toFixed(2);
  return [
    text(LABELS_END, y + 14, "end", name),
    `<rect class="${met ? "met" : "missed"}" ${box}/>`,
    text(end + (met ? 5 : -5), y + 14, met ? "start" : "end", value),
  ].join("");
}

/** One bar for each figure, from its target, on a scale of doublings. */
export function chart(figures: readonly Figure[]): string {
  const bottom = TOP + figures.length * ROW;
  const grid = [0.25, 0.5, 1, 2, 4].map((score) => {
    const x = position(score);
    const line = `<line class="${score === 1 ? "target" : "grid"}" x1="${x}" x2="${x}" y1="${TOP - 4}" y2="${bottom}"/>`;
    return line + text(x, TOP - 10, "middle", score === 1 ? "target" : `${score}×`);
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${bottom + 12}" role="img">`,
    "<title>Each figure as a multiple of its target</title>",
    `<style>${STYLE}</style>`,
    '<rect class="page" width="100%" height="100%"/>',
    text(TARGET_X, 22, "middle", "Ratio to target: further right is better"),
    ...grid,
    ...figures.map(bar),
    "</svg>\n",
  ].join("\n");
}
