import { decompress, mapLines, pipe } from "s3-refract";

export default pipe(
  decompress(),
  mapLines((line) => (line.includes("ERROR") ? line : undefined)),
);
