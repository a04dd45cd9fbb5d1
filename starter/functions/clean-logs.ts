import { decompress, mapLines, pipe, redactPii } from "s3-refract";

// Readers get plain text, with no debug lines and no email or IP addresses. The stored object stays as it is.
export default pipe(
  decompress(),
  mapLines((line) => (line.includes(" DEBUG ") ? undefined : line)),
  redactPii({ types: ["EMAIL", "IP_ADDRESS"] }),
);
