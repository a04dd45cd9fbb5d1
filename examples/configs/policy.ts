import { defineConfig } from "s3-refract";

export default defineConfig({
  accessPoints: {
    lake: { bucket: "raw", function: "policy.ts", environment: { PSEUDONYM_KEY: "only-for-this-example" } },
  },
  users: {
    ana: {
      accessKeyId: "ana",
      secretAccessKey: "local-only",
      attributes: { team: "bi", region: "eu" },
      allow: ["lake"],
    },
  },
});
