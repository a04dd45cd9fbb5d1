import { createDeflate } from "node:zlib";
import { fromStream } from "s3-refract";

export default fromStream(() => createDeflate(), {
  headers: (headers) => ({ ...headers, contentEncoding: "deflate" }),
  settings: { zlib: process.versions.zlib },
});
