import { decompress } from "s3-refract";

export default decompress({ formats: ["gzip", "zstd"], maxOutputBytes: 2 ** 30 });
