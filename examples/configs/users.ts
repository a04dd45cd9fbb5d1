import { defineConfig } from "s3-refract";

export default defineConfig({
  accessPoints: {
    logs: { bucket: "samples", function: "functions/logs.ts", memory: 512 },
    plain: { bucket: "samples", function: "decompress" },
  },
  users: {
    analyst: { accessKeyId: "analyst", secretAccessKey: { env: "ANALYST_SECRET" }, allow: ["logs"] },
  },
});
