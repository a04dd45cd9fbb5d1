import { ARCHIVES } from "./archives.ts";
import { AVRO } from "./avro.ts";
import { CODECS } from "./codecs.ts";
import { DOCUMENTS } from "./documents.ts";
import { LAKEHOUSE } from "./lakehouse.ts";
import { PARQUET } from "./parquet.ts";
import { PII } from "./pii.ts";
import { POLICY } from "./policy.ts";
import { SCAN } from "./scan.ts";
import { SIGNATURES } from "./signatures.ts";
import { STORED } from "./stored.ts";
import { TEXT } from "./text.ts";
import { WIRE } from "./wire.ts";

export const TARGETS = {
  ...CODECS,
  ...ARCHIVES,
  ...WIRE,
  ...SIGNATURES,
  ...STORED,
  ...TEXT,
  ...PII,
  ...PARQUET,
  ...AVRO,
  ...DOCUMENTS,
  ...POLICY,
  ...LAKEHOUSE,
  ...SCAN,
};
