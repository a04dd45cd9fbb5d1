import { records } from "s3-refract";

export default records({ to: "parquet", schema: { zip: "string", total: "decimal(12,2)" } });
