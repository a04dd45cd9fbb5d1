import { defineConfig } from "s3-refract";

export default defineConfig({
  accessPoints: {
    legacy: { bucket: "my-reports", function: "functions/legacy.ts", actions: ["GetObject"], allowedFeatures: [] },
  },
});
