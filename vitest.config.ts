import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const ENTRIES = {
  "s3-refract": "lib/index.ts",
  "s3-refract/image": "lib/transforms/image/image.ts",
  "s3-refract/testing": "lib/testing/index.ts",
  "s3-refract/cdk": "infra/index.ts",
};

export default defineConfig({
  resolve: {
    alias: Object.entries(ENTRIES).map(([name, file]) => ({
      find: new RegExp(`^${name}$`),
      replacement: fileURLToPath(new URL(file, import.meta.url)),
    })),
  },
  test: {
    globalSetup: "test/support/build-first.ts",
    setupFiles: "test/support/offline-aws.ts",
    testTimeout: 60_000,
    hookTimeout: 60_000,
    maxWorkers: 2,
    projects: [
      {
        extends: true,
        test: { name: "node", include: ["{test,examples}/**/*.test.ts"], exclude: ["test/{clients,stores}/**"] },
      },
      { extends: true, test: { name: "clients", include: ["test/clients/**/*.test.ts"], testTimeout: 240_000 } },
      {
        extends: true,
        test: { name: "stores", include: ["test/stores/*.test.ts"], testTimeout: 240_000, hookTimeout: 600_000 },
      },
    ],
  },
});
