import { defineConfig } from "s3-refract";

export default defineConfig({
  accessPoints: { lake: { bucket: "raw", function: "../functions/lake.ts", keys: "output", authorize: "role" } },
});
