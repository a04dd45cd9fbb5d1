// Avro as a format of records. container.ts frames the blocks, read-value.ts and write-value.ts convert the values, and
// plan-schema.ts gives a plan's output its schema. The text plan of `redactPii` is carried out in redact.ts.
import type { Input } from "../../../api/transform.ts";
import type { Bytes } from "../../../bytes/bytes.ts";
import { unreadable } from "../../model/errors.ts";
import type { RecordPlan } from "../../model/record-plan.ts";
import {
  type Batch,
  type Column,
  type DataRecord,
  fieldsFrom,
  type RecordFields,
  type Records,
  type Row,
  type Source,
  type SourceRow,
} from "../../model/records.ts";
import { Decimal, mapLeaves } from "../../model/values.ts";
import { applyPlan } from "../apply-plan.ts";
import { shapeOf } from "../nested-fields.ts";
import type { ColumnTypes } from "../parquet/column-types.ts";
import { typedSource } from "../parquet/records/typed-records.ts";
import { damaged } from "../refusals.ts";
import type { Decoder } from "./binary.ts";
import { AvroReader, writeAvro } from "./container.ts";
import { SchemaPlanner } from "./plan-schema.ts";
import { copyBranch, logicalTypeOf, readValue } from "./read-value.ts";
import { type AvroType, branchesOf, isScalar, type RecordType } from "./schema.ts";
import { writeRecords } from "./write-records.ts";
import { Misfit, writeValue } from "./write-value.ts";

export { writeRecords };

/** Functions get a decimal as text. */
const asText = (leaf: unknown): unknown => (leaf instanceof Decimal ? leaf.text : leaf);

class AvroRow implements SourceRow {
  readonly origin: SourceRow = this;
  readonly names: readonly string[];
  readonly size: number;
  readonly #bytes: Buffer;
  readonly #values: unknown[] = [];
  /** Where each field starts in the block, and where the last ends. */
  readonly #offsets: number[];

  constructor(decoder: Decoder, { fields }: RecordType, names: readonly string[]) {
    this.names = names;
    this.#bytes = decoder.bytes;
    this.#offsets = [decoder.at];
    for (const { type } of fields) {
      this.#values.push(readValue(decoder, type));
      this.#offsets.push(decoder.at);
    }
    this.size = decoder.at - (this.#offsets[0] as number);
  }

  value(position: number): unknown {
    return this.#values[position];
  }

  stored(position: number): Buffer {
    return this.#bytes.subarray(this.#offsets[position], this.#offsets[position + 1]);
  }

  record(): DataRecord {
    return Object.fromEntries(this.names.map((name, at) => [name, mapLeaves(this.#values[at], asText, copyBranch)]));
  }

  fieldsOf(record: DataRecord): RecordFields {
    const given = Object.entries(record).filter(([, value]) => value !== undefined);
    const decimals = new Map(
      this.#values.flatMap((value, at) => (value instanceof Decimal ? [[this.names[at], value]] : [])),
    );
    return fieldsFrom(
      given.map(([name, value]) => [name, decimals.get(name)?.text === value ? decimals.get(name) : value]),
    );
  }
}

const PLAIN_TYPES: Readonly<Record<string, string>> = {
  int: "int32",
  long: "int64",
  float: "float",
  double: "double",
  boolean: "boolean",
};

/** The type apart from null, unless a union leaves a choice. */
function soleValueType(type: AvroType): AvroType | undefined {
  const [only, other] = branchesOf(type).filter((branch) => branch.type !== "null");
  return other ? undefined : only;
}

function declaredType(type: AvroType): string | undefined {
  const only = soleValueType(type);
  if (!only || !isScalar(only)) return undefined;
  const logical = logicalTypeOf(only);
  if (logical?.kind === "decimal") return `decimal(${only.precision},${logical.scale})`;
  if (logical?.kind === "timestamp" && logical.digits <= 6) return logical.isUtc ? "timestamptz" : "timestamp";
  return logical ? (logical.kind === "date" ? "date" : undefined) : PLAIN_TYPES[only.type];
}

/** `known` holds each record's columns, since one may lead back to itself. */
function declaredColumns(type: AvroType, known: Map<AvroType, Column[] | undefined> = new Map()): Column[] | undefined {
  const only = soleValueType(type);
  if (only?.type === "array") return declaredColumns(only.items, known);
  if (only?.type !== "record") return undefined;
  if (!known.has(only)) {
    known.set(only, undefined);
    known.set(
      only,
      only.fields.map(({ name, type }) => ({
        name,
        label: name,
        fields: declaredColumns(type, known),
        type: declaredType(type),
      })),
    );
  }
  return known.get(only);
}

/** A field that is copied keeps its bytes, and so the branch of its union. */
function rewrite(schema: RecordType, { batches }: Records, { projection }: RecordPlan): Bytes {
  const output = projection ? new SchemaPlanner().project(schema, projection) : schema;
  const kept =
    projection &&
    shapeOf(
      projection,
      schema.fields.map(({ name }) => name),
    ).kept;
  async function* rows(): AsyncIterable<Row[]> {
    for await (const batch of batches) yield batch.rows;
  }
  return writeAvro(output, rows(), (encoder, row) => {
    for (const [at, { name, type }] of output.fields.entries()) {
      const copied = row === row.origin ? at : (row.copied?.[at] ?? -1);
      try {
        if (copied >= 0) encoder.raw((row.origin as AvroRow).stored(copied));
        else writeValue(encoder, type, row.value(at), "null", row.origin.value(kept?.[at]?.position ?? at));
      } catch (error) {
        if (!(error instanceof Misfit)) throw error;
        // A nested value that stays is written from its text, which a time outside the day does not have.
        throw damaged("Avro", `a value in ${JSON.stringify(name)} is outside the range of its type`);
      }
    }
  });
}

export async function openAvro(input: Input, types: ColumnTypes | undefined): Promise<Source> {
  const file = await AvroReader.open(input.body());
  const { schema } = file;
  if (schema.type !== "record") {
    await file.close();
    throw unreadable("This Avro file holds plain values, and not records.");
  }
  const names = schema.fields.map(({ name }) => name);
  const columns = declaredColumns(schema);
  async function* batches(record: RecordType): AsyncIterable<Batch> {
    for await (const rows of file.batches((decoder) => new AvroRow(decoder, record, names))) yield { rows };
  }
  const read = (plan: RecordPlan): Records => applyPlan({ source, columns, batches: batches(schema) }, plan);
  const source = typedSource(
    {
      format: "avro",
      columns,
      native: file,
      read,
      rewrite: (plan) => rewrite(schema, read(plan), plan),
      close: () => file.close(),
    },
    writeRecords,
    types,
  );
  return source;
}
