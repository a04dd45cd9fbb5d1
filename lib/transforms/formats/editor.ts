// The editor that a format gets for one pass over one file. The formats that ship also use its plan directly.
import { optionalPart } from "../../api/optional-part.ts";
import type { Input } from "../../api/transform.ts";
import { type Field, Fields } from "../model/fields.ts";
import { type Edit, type TextPlan, withEdits } from "../model/text-plan.ts";
import type { TableOptions } from "./csv/dialect.ts";
import type { EmbeddedFile, Format, FormatEditor, FormatValue } from "./format.ts";
import { searchValues } from "./search-values.ts";

/** What the files inside one another share. */
export interface Pass {
  table: TableOptions;
  passesUnreadable: boolean;
  signal: AbortSignal;
  removed(kind: string): void;
  /** The format that claims an embedded file. */
  detect(input: Input): Promise<Format<Editor> | undefined>;
  /** The format of a file that none claims. `undefined` says that it is no text, and is to stay unexamined. */
  asText(input: Input): Promise<Format<Editor> | undefined>;
}

/** How deep a file lies, and what has been unpacked of the outermost embedded file around it. */
export interface Nesting {
  depth: number;
  unpacked: { files: number; bytes: number };
}

export class Editor implements FormatEditor {
  readonly plan: TextPlan;
  readonly pass: Pass;
  /** Not set for the object itself. */
  readonly nesting: Nesting | undefined;
  #fields: Fields | undefined;

  constructor(plan: TextPlan, pass: Pass, nesting?: Nesting) {
    this.plan = plan;
    this.pass = pass;
    this.nesting = nesting;
  }

  get signal(): AbortSignal {
    return this.pass.signal;
  }

  get passesUnreadable(): boolean {
    return this.pass.passesUnreadable;
  }

  get fields(): Fields {
    this.#fields ??= new Fields(this.plan);
    return this.#fields;
  }

  async search(given: readonly FormatValue[]): Promise<(readonly Edit[])[]> {
    const { fields } = this;
    const alone = new Map<Field, string[]>();
    const values = given.map(({ text, path, record = 0 }) => {
      const field = path?.length ? fields.at(path) : fields.prose;
      // Values outside any record make no column, so their field's name alone counts.
      if (record === 0) alone.set(field, []);
      return { text, field, record };
    });
    this.plan.sample(alone);
    return values.map(await searchValues(values, fields));
  }

  async replace(values: readonly FormatValue[]): Promise<string[]> {
    const edits = await this.search(values);
    return values.map(({ text }, index) => withEdits(text, edits[index] ?? []));
  }

  isLabel(text: string): boolean {
    return this.fields.isKnown(text.trim());
  }

  async editFile(file: EmbeddedFile, path: readonly string[]): Promise<EmbeddedFile | undefined> {
    const { editEmbedded } = await optionalPart("documents:embedded", import("./embedded/index.ts"));
    return editEmbedded(file, path, this);
  }

  /** The same plan, for a file whose fields' paths go on from `path`. */
  planBelow(path: readonly string[]): TextPlan {
    const { plan } = this;
    const rootPath = [...(plan.rootPath ?? []), ...path];
    return new Proxy(plan, {
      get(_, key: keyof TextPlan) {
        const member = key === "rootPath" ? rootPath : plan[key];
        return typeof member === "function" ? member.bind(plan) : member;
      },
    });
  }

  removed(kind: string): void {
    this.pass.removed(kind);
  }
}
