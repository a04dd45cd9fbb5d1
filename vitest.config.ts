import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

export default defineConfig({
  resolve: { alias: [{ find: /^s3-refract$/, replacement: fileURLToPath(new URL("lib/index.ts", import.meta.url)) }] },
  test: {
    globalSetup: "test/support/build-first.ts",
    setupFiles: "test/support/offline-aws.ts",
    testTimeout: 60_000,
    hookTimeout: 60_000,
    maxWorkers: 2,
    projects: [
      { extends: true, test: { name: "node", include: ["test/**/*.test.ts"], exclude: ["test/clients/**"] } },
      { extends: true, test: { name: "clients", include: ["test/clients/**/*.test.ts"], testTimeout: 240_000 } },
    ],
  },
});
