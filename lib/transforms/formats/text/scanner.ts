// Plain text, and the passages in it that have a format of their own. A whole object is read this way if it has no
// other format, and so is every value of the other formats, which is how they nest.
import type { Field, Fields } from "../../model/fields.ts";
import { hasAnySign, matchAt } from "../../text/match-at.ts";
import { JSON_OPENER, openJson } from "../json/scanner.ts";
import { openPhp, PHP_OPENER } from "../php/scanner.ts";
import { SQL_OPENER, SqlStatements } from "../sql/statements.ts";
import { mayHaveXml, openXml, XML_OPENER } from "../xml/passage.ts";
import { mayHaveYaml, openYaml, YAML_OPENER } from "../yaml/passage.ts";
import { HL7_OPENER, openHl7 } from "./hl7.ts";
import { MARKDOWN_OPENER, openMarkdownTable } from "./markdown.ts";
import { PLAIN } from "./syntax.ts";
import { openVcard, VCARD_OPENER } from "./vcard.ts";
import type { Opening, Scanner, Window } from "./window.ts";

/** The longest start of a passage, such as an SQL statement with its columns, that is sure to be seen whole. */
const LONGEST_HEAD = 64 * 1024;
const SHORTEST_PASSAGE = 7;

/** `at` is where the opener matched. `undefined` says that more text may yet make it a passage. */
type Open = (window: Window, at: number, fields: Fields, root: Field) => Opening | undefined;

interface PassageFormat {
  /** A pattern for its first sign, in any letter case and with no capturing group. */
  opener: string;
  /** A quick test that is true of every text with the opener. It spares most windows the pattern. */
  mayBeIn?(text: string): boolean;
  /** Called once for each text that has the opener, so that a format can remember what came before. */
  reader(): Open;
}

function hasAny(...signs: string[]): (text: string) => boolean {
  return (text) => hasAnySign(text, signs);
}

const PASSAGES: readonly PassageFormat[] = [
  { opener: JSON_OPENER, mayBeIn: hasAny("{", '",'), reader: () => openJson },
  { opener: XML_OPENER, mayBeIn: mayHaveXml, reader: () => openXml },
  { opener: SQL_OPENER, reader: () => new SqlStatements().open },
  { opener: PHP_OPENER, mayBeIn: hasAny("{", ':"'), reader: () => openPhp },
  { opener: YAML_OPENER, mayBeIn: mayHaveYaml, reader: () => openYaml },
  { opener: MARKDOWN_OPENER, mayBeIn: hasAny("--"), reader: () => openMarkdownTable },
  { opener: HL7_OPENER, mayBeIn: hasAny("|"), reader: () => openHl7 },
  { opener: VCARD_OPENER, reader: () => openVcard },
];
/** The quick tests are not worth making on less. */
const LONG_TEXT = 4096;

/** A pattern for the openers of some formats. It has a group for each, in their order. */
interface Openers {
  formats: readonly PassageFormat[];
  pattern: RegExp;
}

const knownOpeners = new Map<string, Openers>();

function openersOf(formats: readonly PassageFormat[]): Openers {
  const source = formats.map(({ opener }) => `(${opener})`).join("|");
  if (!knownOpeners.has(source)) knownOpeners.set(source, { formats, pattern: new RegExp(source, "gi") });
  return knownOpeners.get(source) as Openers;
}

const ALL_OPENERS = openersOf(PASSAGES);
/** Those with no quick test. */
const UNTESTED_OPENERS = openersOf(PASSAGES.filter(({ mayBeIn }) => !mayBeIn));
const NO_OPENERS: Openers = { formats: [], pattern: /(?!)/y };

/** The openers that the text may hold. A pattern for a few is much quicker than one for all. */
function openersIn(text: string): Openers {
  // A JSON list that is the whole text has no other sign than its end.
  if (text.length < LONG_TEXT || text.endsWith("]")) return ALL_OPENERS;
  const hasUntested = matchAt(UNTESTED_OPENERS.pattern, text, 0) !== null;
  const formats = PASSAGES.filter((format) => format.mayBeIn?.(text) ?? hasUntested);
  return formats.length > 0 ? openersOf(formats) : NO_OPENERS;
}

/** A quick test, so that most values need no scanner. */
export function mayHavePassage(text: string): boolean {
  ALL_OPENERS.pattern.lastIndex = 0;
  return text.length >= SHORTEST_PASSAGE && ALL_OPENERS.pattern.test(text);
}

export class TextScanner implements Scanner {
  hasPassages = false;
  readonly #fields: Fields;
  readonly #root: Field;
  readonly #readers = new Map<PassageFormat, Open>();
  #passage: Scanner | undefined;

  /** The paths of the passages go on from `root`. */
  constructor(fields: Fields, root: Field = fields.root) {
    this.#fields = fields;
    this.#root = root;
  }

  scan(window: Window, from: number): number {
    const openers = openersIn(window.raw);
    let at = from;
    while (at < window.limit) {
      if (this.#passage) {
        at = this.#passage.scan(window, at);
        if (!this.#passage.hasEnded) return at;
      }
      const { end, passage } = this.#nextOpening(window, at, openers);
      this.#passage = passage;
      window.add(at, passage ? end : window.raw.length, PLAIN, undefined, false);
      if (!passage) return end;
      this.hasPassages = true;
      at = end;
    }
    return at;
  }

  /** Without a passage, `end` is where the next window resumes. */
  #nextOpening(window: Window, from: number, { formats, pattern }: Openers): Opening {
    const { raw, limit } = window;
    for (let at = from; ; ) {
      const opener = matchAt(pattern, raw, at);
      if (!opener || opener.index >= limit) return { end: window.safeCut(limit, from) };
      const { index, 0: text } = opener;
      const format = formats[opener.indexOf(text, 1) - 1] as PassageFormat;
      const open = this.#readers.get(format) ?? format.reader();
      this.#readers.set(format, open);
      const opening = open(window, index, this.#fields, this.#root);
      if (opening?.passage) return opening;
      const mayBeCutShort = !opening && !window.isLast && raw.length - index < LONGEST_HEAD;
      if (mayBeCutShort) return { end: index };
      at = opening?.end ?? index + text.length;
    }
  }
}
