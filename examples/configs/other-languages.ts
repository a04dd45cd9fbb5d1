import { defineConfig } from "s3-refract";

export default defineConfig({
  accessPoints: {
    python: { bucket: "my-reports", function: "functions/app.py", actions: ["GetObject"] },
    compiled: { bucket: "my-reports", command: ["./bootstrap"], actions: ["GetObject"] },
  },
});
