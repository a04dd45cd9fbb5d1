import { defineConfig } from "s3-refract";

export default defineConfig({
  accessPoints: {
    legacy: {
      bucket: "reports",
      function: "functions/legacy.ts",
      role: {
        source: ["s3:GetObjectTagging"],
        statements: [
          { actions: ["ssm:GetParameter"], resources: ["arn:aws:ssm:eu-west-1:111122223333:parameter/salt"] },
        ],
      },
    },
  },
});
