// Turns slots into the values that a plan searches, and the plan's matches back into edits of the stored text.
//
// This is also where formats nest. Every value is plain text once it is decoded, so the scanner of plain text reads it
// again and finds the JSON, XML or SQL in it. Their values join the batch, under the field of the value that holds them.
// On the way back each level escapes the edits of the level inside it.
import type { Field, Fields } from "../../model/fields.ts";
import { Labels } from "../../model/labels.ts";
import type { Edit, Match, Value } from "../../model/text-plan.ts";
import { mayHavePassage, TextScanner } from "./scanner.ts";
import { locator } from "./syntax.ts";
import { type NestedValue, type Slot, StoredValue, Window } from "./window.ts";

/** Deeper text is searched as plain text. Each level doubles its backslashes, so real data stays far below this. */
const MAX_NESTING = 8;
const NO_EDITS: readonly Edit[] = [];

/**
 * The values of a window's slots. Slots of prose that follow each other are one value, with the markup between them.
 * `isMidValue` says that the first slot is a further part of a value.
 */
export function valuesOf(window: Window, isMidValue: boolean = false): StoredValue[] {
  const { raw, slots, fields } = window;
  const values: StoredValue[] = [];
  for (let index = 0; index < slots.length; index++) {
    const slot = slots[index] as Slot;
    if (slot.text !== undefined) {
      values.push(slot as StoredValue);
      continue;
    }
    const isFirst = index === 0;
    const { syntax, field = fields.prose, record } = slot;
    let { start, end } = slot;
    let pieces: Slot[] | undefined;
    let part: Value["part"];
    if (isProse(slot, raw)) {
      pieces = [slot];
      while (continuesProse(slots[index + 1], slot, raw)) pieces.push(slots[++index] as Slot);
      end = index === slots.length - 1 && !window.isLast ? raw.length : (slots[index] as Slot).end;
    } else if (!slot.isWhole) {
      pieces = [slot];
      part = isFirst && isMidValue ? "next" : "first";
    }
    // The end of the last window is searched again, since a match may have begun there.
    if (isFirst && window.from > 0 && pieces && part !== "first") start = 0;
    const value = new StoredValue(start, end, syntax, field, record, syntax.decode(raw.slice(start, end)));
    value.pieces = pieces;
    value.part = part;
    values.push(value);
  }
  return values;
}

/** A slot without a field stands alone if it may hold another format, so that it can be read again. */
function isProse({ field, isWhole, start, end }: Slot, raw: string): boolean {
  return field === undefined && !(isWhole && /[{[]\s*\\*"/.test(raw.slice(start, end)));
}

function continuesProse(slot: Slot | undefined, first: Slot, raw: string): boolean {
  return slot !== undefined && slot.syntax.escapes === first.syntax.escapes && isProse(slot, raw);
}

/** The values, each followed by those that are nested in it. Their labels must be bound already. */
export function withNested(values: readonly (NestedValue | StoredValue)[], fields: Fields): Value[] {
  const all: Value[] = [];
  function add(value: NestedValue | StoredValue, depth: number): void {
    all.push(value);
    const mayNest = (value as StoredValue).pieces === undefined && depth < MAX_NESTING;
    if (!mayNest || !mayHavePassage(value.text)) return;
    value.inner = innerValues(value, fields);
    value.isHolder = value.inner !== undefined;
    for (const inner of value.inner ?? []) add(inner, depth + 1);
  }
  for (const value of values) add(value, 0);
  return all;
}

function innerValues({ text, field, record }: Value, fields: Fields): StoredValue[] | undefined {
  // A protected value is replaced whole, whatever is in it.
  if (field.status === "protected" || field.role === "key" || field.role === "header") return undefined;
  const window = new Window(text, fields, { record });
  const root: Field = field.role === "prose" ? fields.root : field;
  const scanner = new TextScanner(fields, root);
  scanner.scan(window, 0);
  if (!scanner.hasPassages) return undefined;
  const values = valuesOf(window);
  if (field.status === "kept") for (const value of values) if (value.field === fields.prose) value.field = field;
  new Labels(fields).bind(values);
  return values;
}

/** The edits of a value's decoded text. */
export function editsOf({ text, matches, inner }: NestedValue): readonly Edit[] {
  if (!matches) return inner ? storedEdits(inner, text) : NO_EDITS;
  return matches.length === 1 ? [editOf(matches[0] as Match, text)] : matches.map((match) => editOf(match, text));
}

function editOf(match: Match, text: string): Edit {
  const { start, end } = match;
  return { start, end, text: match.replace(end - start === text.length ? text : text.slice(start, end)) };
}

/** The edits of the stored text, for the matches that end after `from` and start before `until`. */
export function storedEdits(
  values: readonly StoredValue[],
  raw: string,
  from: number = 0,
  until: number = raw.length,
): Edit[] {
  const edits: Edit[] = [];
  for (const value of values) {
    if (!value.matches && !value.inner) continue;
    if (value.pieces) addPieceEdits(edits, value, raw, from, until);
    else addWholeEdits(edits, value, raw);
  }
  return edits;
}

function addWholeEdits(edits: Edit[], value: StoredValue, raw: string): void {
  const own = editsOf(value);
  if (own.length === 0) return;
  const locate = escapeLocator(value, raw);
  for (const edit of own) {
    edit.start = value.start + locate(edit.start);
    edit.end = value.start + locate(edit.end);
  }
  for (const edit of value.syntax.write(own, value, raw)) edits.push(edit);
}

/** A match is replaced in each slot that it reaches into. What lies between the slots stays. */
function addPieceEdits(edits: Edit[], value: StoredValue, raw: string, from: number, until: number): void {
  const matches = storedMatches(value, raw, from, until);
  let first = 0;
  for (const slot of value.pieces ?? []) {
    const own: Edit[] = [];
    while ((matches[first]?.end ?? Infinity) <= slot.start) first++;
    for (let index = first, found = matches[index]; found && found.start < slot.end; found = matches[++index]) {
      const start = Math.max(found.start, slot.start, from);
      const end = Math.min(found.end, slot.end, found.match.isByField ? until : Infinity);
      const text = end > start ? slot.syntax.decode(raw.slice(start, end)) : "";
      const isBlankEdge = end - start < found.end - found.start && !found.match.isByField && text.trim() === "";
      if (text !== "" && !isBlankEdge) own.push({ start, end, text: found.match.replace(text) });
    }
    if (own.length > 0) for (const edit of slot.syntax.write(own, slot, raw)) edits.push(edit);
  }
}

interface StoredMatch {
  start: number;
  end: number;
  match: Match;
}

/** A value's matches that end after `from` and start before `until`, with their places in the stored text. */
export function storedMatches(value: StoredValue, raw: string, from: number, until: number): StoredMatch[] {
  const stored: StoredMatch[] = [];
  if (!value.matches) return stored;
  const locate = escapeLocator(value, raw);
  for (const match of value.matches) {
    const start = value.start + locate(match.start);
    const end = value.start + locate(match.end);
    if (start < until && end > from) stored.push({ start, end, match });
  }
  return stored;
}

const samePosition = (position: number): number => position;

/** Turns a position in a value's decoded text into one in its stored text. */
function escapeLocator({ text, start, end, syntax }: StoredValue, raw: string): (position: number) => number {
  return text.length === end - start ? samePosition : locator(raw.slice(start, end), syntax);
}
