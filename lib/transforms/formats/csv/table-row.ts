import type { DataRecord, RecordFields, SourceRow } from "../../model/records.ts";
import { setField } from "../../model/values.ts";
import { Spelling } from "../json/numbers.ts";
import { cellAt, cellsOf, closingQuote, endsCell, isQuoted, type SplitRow } from "./cells.ts";
import type { Dialect } from "./dialect.ts";

const NO_NUMBERS = new Spelling("{}");

/** A line whose values are all text. */
export abstract class CellRow implements SourceRow {
  abstract readonly names: readonly string[];
  abstract readonly text: string;
  abstract value(position: number): string;

  get origin(): SourceRow {
    return this;
  }

  record(): DataRecord {
    const { names } = this;
    const record: DataRecord = {};
    for (let position = 0; position < names.length; position++)
      setField(record, names[position] as string, this.value(position));
    return record;
  }

  fieldsOf(record: DataRecord): RecordFields {
    return NO_NUMBERS.fieldsOf(record);
  }
}

/** What the rows of a table share. The first of them are parsed before the header is understood. */
export interface SharedNames {
  names: readonly string[];
}

/** A row of a table, as a place in a block of text. No cell becomes a string until it is asked for. */
export class TableRow extends CellRow {
  readonly block: string;
  readonly split: SplitRow;
  readonly dialect: Dialect;
  readonly #shared: SharedNames;
  readonly #start: number;

  constructor(shared: SharedNames, block: string, start: number, split: SplitRow, dialect: Dialect) {
    super();
    this.#shared = shared;
    this.block = block;
    this.#start = start;
    this.split = split;
    this.dialect = dialect;
  }

  get names(): readonly string[] {
    return this.#shared.names;
  }

  /** With its line end. */
  get text(): string {
    return this.block.slice(this.#start, this.split.end);
  }

  value(position: number): string {
    return cellAt(this.block, this.split, position, this.dialect);
  }

  /** Whether each of its quotes is needed, as it encloses a cell with a delimiter and has no blanks beside it. */
  hasOnlyNeededQuotes(): boolean {
    const { text, dialect } = this;
    for (let opening = text.indexOf('"'); opening >= 0; ) {
      const closing = closingQuote(text, opening + 1, dialect);
      const startsCell = this.split.hasQuotes && (opening === 0 || text[opening - 1] === dialect.delimiter);
      const delimiter = text.indexOf(dialect.delimiter, opening);
      if (!startsCell || !endsCell(text, closing + 1, dialect) || delimiter < 0 || delimiter > closing) return false;
      opening = text.indexOf('"', closing + 1);
    }
    return true;
  }

  /** The text of cells that stand side by side, with their quotes. */
  stored(first: number, count: number): string {
    const { bounds, hasQuotes } = this.split;
    const start = bounds[2 * first] as number;
    const end = bounds[2 * (first + count) - 1] as number;
    const endsQuoted = hasQuotes && isQuoted(this.block, bounds[2 * (first + count - 1)] as number);
    return this.block.slice(hasQuotes && isQuoted(this.block, start) ? start - 1 : start, endsQuoted ? end + 1 : end);
  }

  /** Empty ones after the last column too. */
  cells(): string[] {
    return cellsOf(this.block, this.split, this.dialect);
  }
}
