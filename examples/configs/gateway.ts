import { defineConfig } from "s3-refract";

export default defineConfig({
  accessPoints: { plain: { bucket: "samples", function: "decompress" } },
  users: { analyst: { accessKeyId: "analyst", secretAccessKey: { env: "ANALYST_SECRET" }, allow: ["plain"] } },
});
