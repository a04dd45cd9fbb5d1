import { defineConfig } from "s3-refract";

export default defineConfig({
  accessPoints: {
    // Before you deploy, name a bucket of your own here, and rename samples/my-logs to match.
    "clean-logs": {
      bucket: "my-logs",
      function: "functions/clean-logs.ts",
      // app.log.gz is listed and read as app.log, so that no tool decompresses it again.
      keys: "output",
      // Object Lambda needs this for such keys. Whoever may use the access point can then read all of them.
      authorize: "role",
    },
  },
});
