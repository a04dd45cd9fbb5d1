import { defineConfig } from "s3-refract";

export default defineConfig({
  accessPoints: {
    plain: { bucket: "records", function: "decompress", cache: "shared" },
    redacted: { bucket: "records", function: "redact-pii" },
  },
});
