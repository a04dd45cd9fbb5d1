import { defineConfig } from "s3-refract";

export default defineConfig({
  accessPoints: { logs: { bucket: "raw-logs", function: "decompress" } },
  users: { analyst: { accessKeyId: "analyst", secretAccessKey: { env: "ANALYST_SECRET" }, allow: ["logs"] } },
});
