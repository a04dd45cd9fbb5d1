import { decompress, pipe, redactPii, when } from "s3-refract";

export default pipe(decompress(), when({ caller: "auditor" }, pipe(), redactPii()));
