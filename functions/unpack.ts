import { archives, decompress, pipe } from "s3-refract";

export default pipe(archives(), decompress());
