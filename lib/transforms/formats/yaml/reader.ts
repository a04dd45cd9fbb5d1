// One reading of YAML. It takes a line at a time, together with the scalars that run on from it. Each window starts a
// new lexer, so memory stays flat. From whatever is not YAML, such as a template's `{{ … }}`, to the end of its line is
// plain text.
import { type Field, type Fields, isNamedByUser, isSensitive, looksLikeData } from "../../model/fields.ts";
import { matchAt } from "../../text/match-at.ts";
import { PLAIN, type Syntax } from "../text/syntax.ts";
import type { Scanner, Window } from "../text/window.ts";
import type { YamlPaths } from "./paths.ts";
import {
  COMMENT,
  DOUBLE_QUOTED,
  foldedBlock,
  literalBlock,
  NODE_NAME,
  PLAIN_IN_BLOCK,
  PLAIN_IN_FLOW,
  SINGLE_QUOTED,
} from "./syntax.ts";
import { type Style, type Token, YamlTokens } from "./tokens.ts";

const TEMPLATE = /\{[{%]/y;
const NULL = /^(?:~|null|Null|NULL)$/;
const BOOLEAN = /^(?:true|false)$/i;
/** The rest of a line with no more on it, any empty lines and comments, and the indentation of the next line. */
const TO_NEXT_LINE = /[ \t]*(?:(?:#[^\n]*)?\r?\n( *)){0,256}/y;
/** A long scalar is cut no further back than this. */
const LONGEST_GAP = 1024;

/** A value that goes on in the next window. */
interface Unfinished {
  /** `undefined` for a line of plain text. */
  style: Style | undefined;
  syntax: Syntax;
  field: Field | undefined;
  /** Opens a scalar like it for the next lexer. */
  opener: string;
}

type Content = Pick<Unfinished, "syntax" | "opener"> & { start: number; end: number };

export class YamlReader implements Scanner {
  readonly #fields: Fields;
  readonly #paths: YamlPaths;
  #unfinished: Unfinished | undefined;
  /** Set after `?`, which makes the next scalar a key. */
  #keyColumn: number | undefined;

  constructor(fields: Fields, paths: YamlPaths) {
    this.#fields = fields;
    this.#paths = paths;
  }

  scan(window: Window, from: number): number {
    const { raw, limit } = window;
    const tokens = new YamlTokens(raw);
    let at = from;
    if (this.#unfinished && !this.#unfinished.style) at = this.#addText(window, at, this.#unfinished.field);
    if (this.#unfinished && !this.#unfinished.style) return at;
    if (at < limit) tokens.seek(at, this.#primer());
    while (at < limit) {
      const line = readLine(tokens, at, limit + 1);
      const end = line.at(-1)?.end ?? raw.length;
      const isCutShort = !window.isLast && end > limit;
      if (isCutShort && !this.#unfinished && window.canWait(at)) break;
      const resumeAt = this.#takeLine(window, line, at, isCutShort);
      at = resumeAt ?? end;
      if (this.#unfinished || (isCutShort && this.#paths.flowDepth > 0)) break;
      if (resumeAt !== undefined && at < limit) tokens.seek(at, this.#primer());
    }
    return at;
  }

  /** Text that leaves a new lexer where the last one was. */
  #primer(): string {
    const { indent, flowDepth } = this.#paths;
    const key = indent < 0 ? "" : `${" ".repeat(indent)}k:`;
    const brackets = "[".repeat(flowDepth);
    const opener = this.#unfinished?.opener;
    if (opener !== undefined || flowDepth > 0) return `${key} ${brackets}${opener ?? ""}`;
    return key && `${key}\n`;
  }

  /** Returns where the lexer must start again, if it must. */
  #takeLine(window: Window, line: readonly Token[], from: number, isCutShort: boolean): number | undefined {
    const { raw } = window;
    const paths = this.#paths;
    /** Where the current node starts, with its anchor or tag. */
    let nodeStart: number | undefined;
    let keyAnchor: Token | undefined;
    let [hasKey, hasValue] = [false, false];
    /** Where the `>` of a folded block is. */
    let foldedAt: number | undefined;
    const lastComma = isCutShort ? line.findLastIndex(({ type, end }) => type === "," && end < window.limit) : -1;
    for (let index = 0, token = line[0]; token; token = line[++index]) {
      const { type, start, end } = token;
      const isInFlow = paths.flowDepth > 0;
      // A long line in brackets is cut after a comma, with all of the next entry left for the next window.
      if (index === lastComma + 1 && lastComma >= 0 && isInFlow) return start;
      nodeStart ??= start;
      const column = nodeStart - from;
      const valueColumn = hasKey || nodeStart > (line[0] as Token).start ? undefined : column;
      const damage = (): number => this.#addDamage(window, start, (line.at(-1) as Token).end, valueColumn);
      const isBeforeColon = line[index + 1]?.type === ":";
      if (index === 0 && this.#unfinished) {
        const cut = this.#addScalar(window, { ...token, start: from }, this.#unfinished.field);
        if (cut !== undefined) return cut;
      } else if (type === "#" && end > window.limit) return this.#addText(window, start + 1, undefined);
      else if (type === "#") window.add(start + 1, end, COMMENT, undefined);
      else if (type === "newline") continue;
      else if (type === "!") {
        // A password that starts with `!` reads as a tag on nothing.
        if (hasKey && !isInFlow && !hasValueAfter(raw, end, paths.indent)) return damage();
        this.#addNodeName(window, token);
        continue;
      } else if (type === "damage") {
        while (paths.flowDepth > 0) paths.close();
        return index === 0 ? from : damage();
      } else if (type === "---") paths.startDocument();
      else if (hasValue && !isInFlow) return damage();
      else if (type === "|" || type === ">") {
        if (!/^[|>][-+\d]{0,2}$/.test(raw.slice(start, end))) return damage();
        if (!/^(?:#|newline|)$/.test(line[index + 1]?.type ?? "")) return damage();
        if (type === ">") foldedAt = start;
        continue;
      } else if (type === "&") {
        this.#addNodeName(window, token);
        if (line[index + 2]?.type === ":" && !hasKey) keyAnchor = token;
        else paths.anchor(raw.slice(start + 1, end));
        continue;
      } else if (type === "*") {
        // Markdown's bullets and emphasis look like aliases.
        if (!/^\*[\w.-]+$/.test(raw.slice(start, end))) return damage();
        this.#addNodeName(window, token);
        if (isBeforeColon) paths.enter(column, "");
        else paths.alias(raw.slice(start + 1, end));
      } else if (type === "scalar") {
        if (token.style !== "block" && !isClosed(window, token)) return damage();
        const lastBreak = isBeforeColon && !isInFlow ? raw.slice(start, end).lastIndexOf("\n") : -1;
        const isKey = lastBreak < 0 && (isBeforeColon || paths.expectsKey || this.#keyColumn !== undefined);
        if (isKey && hasKey && !isInFlow) return damage();
        if (isKey) {
          this.#addKey(window, token, column, keyAnchor);
          hasKey = true;
        } else {
          // A scalar that runs into a key ends on the line before.
          const own =
            lastBreak < 0 ? token : { ...token, end: start + raw.slice(start, start + lastBreak).trimEnd().length };
          if (lastBreak >= 0 && token.style !== "plain") return damage();
          const cut = this.#addValue(window, own, token.style === "block" ? undefined : valueColumn, foldedAt);
          if (cut !== undefined || lastBreak >= 0) return cut ?? start + lastBreak + 1;
          hasValue = true;
        }
      } else if (type === "[" || type === "{") {
        if (matchAt(TEMPLATE, raw, start) || (!isInFlow && !closesAtEnd(line, index))) return damage();
        paths.open(type);
        hasKey = false;
      } else if (isInFlow && (type === "]" || type === "}")) {
        paths.close();
        [hasKey, hasValue] = [false, true];
      } else if (isInFlow && type === ",") {
        paths.endEntry();
        hasKey = false;
      } else if (type === "-" && !hasKey && !isInFlow) paths.enter(column, undefined);
      else if (type === "?" && !hasKey) this.#keyColumn = column;
      else if (type !== ":") return damage();
      nodeStart = undefined;
    }
    return undefined;
  }

  /** A tag, an anchor or an alias is searched only if it may hold an address or an id. */
  #addNodeName(window: Window, { start, end }: Token): void {
    if (looksLikeData(window.raw.slice(start, end))) window.add(start + 1, end, NODE_NAME, this.#fields.key);
  }

  #addKey(window: Window, token: Token, column: number, anchor: Token | undefined): void {
    const { start, end, syntax } = this.#content(window, token);
    this.#paths.enter(this.#keyColumn ?? column, syntax.decode(window.raw.slice(start, end)));
    this.#keyColumn = undefined;
    window.record = this.#paths.record;
    let field = this.#fields.key;
    if (anchor) {
      this.#paths.anchor(window.raw.slice(anchor.start + 1, anchor.end));
      const aliased = this.#paths.value();
      if (aliased?.status === "protected") field = aliased;
    }
    window.add(start, end, syntax, field);
  }

  #addValue(
    window: Window,
    token: Token,
    column: number | undefined,
    foldedAt: number | undefined,
  ): number | undefined {
    const text = (): string => window.raw.slice(token.start, token.end).replace(/^["']|["']$/g, "");
    const field = this.#paths.value(column, text);
    window.record = this.#paths.record;
    const word = token.style === "plain" && token.end - token.start <= 5 ? text() : "";
    if (NULL.test(word) || (BOOLEAN.test(word) && !isNamedByUser(field))) return undefined;
    return this.#addScalar(window, token, field, foldedAt);
  }

  /** Returns where the next window resumes, if the scalar goes on there. */
  #addScalar(window: Window, token: Token, field: Field | undefined, foldedAt?: number): number | undefined {
    const earlier = this.#unfinished;
    const { start, end, syntax, opener } = this.#content(window, token, foldedAt);
    const goesOn = end > window.limit;
    const isProse = !field && token.style === "plain";
    window.add(start, end, isProse ? PLAIN : syntax, field, !earlier && !goesOn);
    this.#unfinished = goesOn ? { style: token.style, syntax, field, opener } : undefined;
    if (!goesOn) return undefined;
    // Inside a word, so that the next lexer sees no indentation, comment or half of an escape.
    const floor = Math.max(start, window.limit - LONGEST_GAP);
    let cut = window.safeCut(window.limit, floor);
    while (cut > floor && /[\s':]/.test(window.raw.charAt(cut - 1))) cut = window.safeCut(cut - 1, floor);
    return cut;
  }

  /** A scalar without its quotes, or without the white space around a block. */
  #content({ raw }: Window, { style, start, end }: Token, foldedAt?: number): Content {
    const earlier = this.#unfinished;
    if (style === "plain") {
      // The lexer takes a CR without an LF for a part of the scalar after it.
      while (!earlier && start < end && /[\r \t]/.test(raw.charAt(start))) start++;
      return { start, end, syntax: this.#paths.flowDepth > 0 ? PLAIN_IN_FLOW : PLAIN_IN_BLOCK, opener: "x" };
    }
    if (style !== "block") {
      const syntax = style === "'" ? SINGLE_QUOTED : DOUBLE_QUOTED;
      return {
        start: earlier ? start : start + 1,
        end: raw[end - 1] === style ? end - 1 : end,
        syntax,
        opener: `${style}`,
      };
    }
    const text = raw.slice(start, end).trimEnd();
    if (earlier) return { ...earlier, start, end: start + text.length };
    const first = Math.max(0, text.search(/\S/));
    let indent = first - text.lastIndexOf("\n", first) - 1;
    for (const [spaces] of text.matchAll(/(?<=\n) *(?=\S)/g)) indent = Math.min(indent, spaces.length);
    const syntax = foldedAt === undefined ? literalBlock(indent) : foldedBlock(indent, start + first - foldedAt);
    const opener = `|\n${" ".repeat(indent)}x`;
    return { start: start + first, end: start + text.length, syntax, opener };
  }

  /**
   * Under a protected name the text is one value, though a template only stands for one. It takes in every whole line
   * up to `lexedUntil`, so that none is lexed twice.
   */
  #addDamage(window: Window, at: number, lexedUntil: number, column: number | undefined): number {
    const field = this.#paths.value(column);
    const isValue = matchAt(TEMPLATE, window.raw, at) ? field?.status === "protected" : isSensitive(field);
    return this.#addText(
      window,
      at,
      isValue ? field : undefined,
      Math.max(at, window.raw.lastIndexOf("\n", lexedUntil - 1)),
    );
  }

  /** Up to the end of the line that `last` is in. */
  #addText(window: Window, at: number, field: Field | undefined, last: number = at): number {
    const { raw, limit } = window;
    const end = window.find("\n", last);
    window.record = this.#paths.record;
    window.add(at, raw[end - 1] === "\r" ? end - 1 : end, PLAIN, field, !this.#unfinished && end <= limit);
    this.#unfinished = end > limit ? { style: undefined, syntax: PLAIN, field, opener: "" } : undefined;
    return end > limit ? window.safeCut(limit, at) : Math.min(end + 1, raw.length);
  }
}

/**
 * The tokens from `from` to the end of their line, with the content of a block scalar that starts there. It stops
 * early at a token that reaches `until`, and the one after it.
 */
function readLine(tokens: YamlTokens, from: number, until: number): Token[] {
  const line: Token[] = [];
  let hasHeader = false;
  for (let token = tokens.next(); token; token = tokens.next()) {
    // What ends before `from` is the primer's.
    if (token.end <= from && token.start < from) continue;
    line.push(token);
    hasHeader ||= token.type === "|" || token.type === ">";
    const isLast = token.style === "block" || token.type === "damage" || (token.type === "newline" && !hasHeader);
    if (isLast || token.start >= until) break;
  }
  return line;
}

/** Whether a value follows `at`, for a key in the column `indent`. A list may stand in the column of its key. */
function hasValueAfter(raw: string, at: number, indent: number): boolean {
  const [gap = "", spaces] = matchAt(TO_NEXT_LINE, raw, at) ?? [];
  const end = at + gap.length;
  if (end === raw.length || spaces === undefined) return end < raw.length;
  return spaces.length > indent || (spaces.length === indent && /^-\s/.test(raw.slice(end, end + 2)));
}

/** Whether a scalar has its closing quote, or may have it in a later window. */
function isClosed({ raw, isLast }: Window, { style, start, end }: Token): boolean {
  if (style === "plain" || (end === raw.length && !isLast)) return true;
  return end - start > 1 && raw[end - 1] === style;
}

/** Whether no text follows the bracket that closes the one at `index`, as it does in `[INFO] started`. */
function closesAtEnd(line: readonly Token[], index: number): boolean {
  for (let depth = 0, at = index; at < line.length; at++) {
    const { type } = line[at] as Token;
    if (type === "[" || type === "{") depth++;
    else if ((type === "]" || type === "}") && --depth === 0) return /^(?:#|newline|)$/.test(line[at + 1]?.type ?? "");
  }
  return true;
}
