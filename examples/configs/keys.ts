import { defineConfig } from "s3-refract";

export default defineConfig({
  accessPoints: { lake: { bucket: "my-bucket", function: "functions/lake.ts", keys: "output", authorize: "role" } },
});
