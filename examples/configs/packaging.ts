import { defineConfig } from "s3-refract";

export default defineConfig({
  accessPoints: {
    reports: {
      bucket: "my-reports",
      function: "functions/reports.ts",
      assets: ["assets/projects.txt"],
      secrets: { PSEUDONYM_KEY: { file: "key.txt" } },
    },
  },
});
