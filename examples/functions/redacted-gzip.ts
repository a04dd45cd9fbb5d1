import { compress, decompress, pipe, redactPii } from "s3-refract";

export default pipe(decompress(), redactPii(), compress());
