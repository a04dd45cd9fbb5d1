// Parquet as a format of records. A plan is carried out a column at a time (rewrite.ts) if the output is the same file
// with less in it, and otherwise on rows that are put together from the columns that it needs (read-rows.ts).
import { joinSegments } from "../../../../api/segments.ts";
import type { Input } from "../../../../api/transform.ts";
import { inChunksOfAtLeast } from "../../../../bytes/bytes.ts";
import type { RecordPlan } from "../../../model/record-plan.ts";
import type { Records, Source } from "../../../model/records.ts";
import { applyPlan } from "../../apply-plan.ts";
import type { ColumnTypes } from "../column-types.ts";
import { isParquet } from "../detect.ts";
import { ParquetFile, readTail } from "../format/file.ts";
import { MIN_OUTPUT_BYTES } from "../format/file-writer.ts";
import { RowReader } from "./read-rows.ts";
import { Rewrite } from "./rewrite.ts";
import { typedSource } from "./typed-records.ts";
import { writeRecords } from "./write-records.ts";

export { writeRecords };

/** `undefined` if the object is not Parquet. Both its ends are read at once, which saves a round trip. */
export async function openIfParquet(input: Input, signal: AbortSignal): Promise<Source | undefined> {
  const [starts, tail] = await Promise.all([isParquet(input), readTail(input)]);
  return starts ? sourceOf(await ParquetFile.open(input, signal, tail), undefined) : undefined;
}

export async function openParquet(input: Input, schema: ColumnTypes | undefined, signal: AbortSignal): Promise<Source> {
  return sourceOf(await ParquetFile.open(input, signal), schema);
}

function sourceOf(file: ParquetFile, schema: ColumnTypes | undefined): Source {
  const reader = new RowReader(file);
  const { columns } = reader;
  // The reader filters, since it can do so without the columns that the rows need.
  const read = (plan: RecordPlan): Records =>
    applyPlan({ source, columns, batches: reader.batches(plan) }, { ...plan, filter: undefined });
  const source = typedSource(
    {
      format: "parquet",
      columns,
      native: file,
      read,
      parts: () => file.groups.map((group) => reader.batches({}, [group])),
      rewrite: (plan) => inChunksOfAtLeast(joinSegments(new Rewrite(reader, plan).all("whole")), MIN_OUTPUT_BYTES),
      segments(plan) {
        const rewrite = new Rewrite(reader, plan);
        return rewrite.isLaidOutByFooter ? rewrite : undefined;
      },
      close: async () => file.close(),
    },
    writeRecords,
    schema,
  );
  return source;
}
