import { records } from "s3-refract";

export default records({ to: "parquet", schema: { sku: "string", total: "decimal(12,2)" } });
