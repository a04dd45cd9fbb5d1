import { defineConfig } from "s3-refract";

export default defineConfig({
  accessPoints: { lake: { bucket: "raw", function: "sales.ts", authorize: "role" } },
});
