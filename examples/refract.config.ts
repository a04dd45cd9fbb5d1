import { defineConfig } from "s3-refract";

export default defineConfig({
  accessPoints: {
    logs: { bucket: "samples", function: "functions/logs.ts" },
    orders: { bucket: "samples", function: "functions/tenant-rows.ts" },
  },
  users: {
    auditor: { accessKeyId: "auditor", secretAccessKey: "local-only", allow: ["logs"] },
    "tenant-a": { accessKeyId: "tenant-a", secretAccessKey: "local-only", allow: ["logs", "orders"] },
  },
});
