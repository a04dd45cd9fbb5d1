import type { Preview, PreviewBody, PreviewTable } from "../../api.ts";
import { counted } from "../parts/format.ts";
import { align, type Row, type Span, whole } from "./align.ts";

/** The style sheet gives the panes room for twice as many rows. */
const MAX_LINES = 1000;
const BYTES_PER_LINE = 8;

export interface Content {
  kind: PreviewBody["kind"];
  lines: string[];
  /** The object goes on after these lines. */
  cut: boolean;
  endsWithNewline?: boolean;
  /** Either of these stands in place of the lines. */
  table?: PreviewTable;
  pictureUrl?: string;
}

export interface View {
  source?: Content;
  output?: Content;
  rows: Row[];
  summary: string;
}

function hexLines(base64: string): string[] {
  const lines = atob(base64).match(new RegExp(`.{1,${BYTES_PER_LINE}}`, "gs")) ?? [];
  return lines.map((bytes, at) => {
    const offset = (at * BYTES_PER_LINE).toString(16).padStart(4, "0");
    const hex = [...bytes].map((byte) => byte.charCodeAt(0).toString(16).padStart(2, "0")).join(" ");
    return `${offset}  ${hex.padEnd(BYTES_PER_LINE * 3)} ${bytes.replace(/[^ -~]/g, "·")}`;
  });
}

function contentOf(preview: Preview | undefined): Content | undefined {
  const body = preview?.compression?.decoded ?? preview?.body;
  if (!body) return undefined;
  if (body.kind === "table") return { kind: body.kind, lines: [], cut: body.truncated, table: body };
  if (body.kind === "picture")
    return { kind: body.kind, lines: [], cut: false, pictureUrl: `data:${body.type};base64,${body.base64}` };
  if (body.kind === "binary") return { kind: body.kind, lines: hexLines(body.base64), cut: body.truncated };
  const lines = body.text.split("\n");
  const endsWithNewline = lines.at(-1) === "";
  // The half of a line at which a preview stops would look like a change.
  if (endsWithNewline || (body.truncated && lines.length > 1)) lines.pop();
  return {
    kind: body.kind,
    lines: lines.slice(0, MAX_LINES),
    cut: body.truncated || lines.length > MAX_LINES,
    endsWithNewline,
  };
}

export const isChanged = (spans: Span[] | undefined): boolean => spans?.some(({ changed }) => changed) ?? false;

/** Lines past the end of the other side's preview have nothing to be compared with. */
function unmarkTail(rows: Row[], side: keyof Row): void {
  for (const row of rows.slice(rows.findLastIndex(({ source, output }) => source && output) + 1)) {
    for (const span of row[side] ?? []) span.changed = false;
  }
}

function summarize(source: Content, output: Content, rows: Row[], coarse: boolean): string {
  const changed = rows.filter((row) => isChanged(row.source) || isChanged(row.output)).length;
  const cut = source.cut || output.cut;
  const scope = cut ? " in the part shown" : "";
  if (changed > 0) return `${counted(changed, "line")} changed${scope}${coarse ? ", marked roughly" : ""}`;
  return !cut && source.endsWithNewline !== output.endsWithNewline
    ? "Only the last line break changed"
    : `No changes${scope}`;
}

export function viewOf(sourcePreview: Preview | undefined, outputPreview: Preview | undefined): View {
  const [source, output] = [contentOf(sourcePreview), contentOf(outputPreview)];
  if (!source || !output || source.kind !== output.kind || source.table || source.pictureUrl) {
    const length = Math.max(source?.lines.length ?? 0, output?.lines.length ?? 0);
    const rows = Array.from({ length }, (_, at) => ({
      source: whole(source?.lines[at], false),
      output: whole(output?.lines[at], false),
    }));
    return { source, output, rows, summary: "" };
  }
  const { rows, coarse } = align(source.lines, output.lines, source.cut || output.cut);
  if (output.cut) unmarkTail(rows, "source");
  if (source.cut) unmarkTail(rows, "output");
  return { source, output, rows, summary: summarize(source, output, rows, coarse) };
}
