import { archives, decompress, pipe, redactPii } from "s3-refract";

export default pipe(archives(), decompress(), redactPii());
