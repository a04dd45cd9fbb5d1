import { defineConfig } from "s3-refract";

export default defineConfig({
  accessPoints: {
    // Before you deploy, name a bucket of your own here, and rename samples/my-logs to match.
    "clean-logs": { bucket: "my-logs", function: "functions/clean-logs.ts" },
  },
});
