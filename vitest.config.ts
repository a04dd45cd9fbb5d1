import { existsSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { defineConfig, type Plugin } from "vitest/config";

const ROOT = fileURLToPath(new URL(".", import.meta.url));

const ENTRIES = {
  "s3-refract": "lib/index.ts",
  "s3-refract/image": "lib/transforms/image/image.ts",
  "s3-refract/pdf": "lib/transforms/formats/pdf/pdf.ts",
  "s3-refract/testing": "lib/testing/index.ts",
  "s3-refract/cdk": "infra/index.ts",
};

/** Tests name source files, and get the built ones. Node loads and runs those several times faster than Vite would. */
const builtFiles: Plugin = {
  name: "built-files",
  enforce: "pre",
  resolveId(id, importer) {
    const source = ENTRIES[id] ?? (importer && id.startsWith(".") && relative(ROOT, join(dirname(importer), id)));
    const built = /^(?:lib|infra|bench)\/.*\.ts$/.test(source) && join(ROOT, "dist", source.replace(/ts$/, "js"));
    return built && existsSync(built) ? built : undefined;
  },
};

/** These need only Node, but they build functions, start servers or wait out real time limits. CI runs them too. */
const SLOW = [
  "test/{cli,infra,project,testing}/**/*.test.ts",
  "test/contract/!(gateway*).test.ts",
  "test/contract/gateway-*.test.ts",
  "test/end-to-end.test.ts",
  "test/core/time.test.ts",
  "test/dev/inspector/{guards,keys,objects,requests}.test.ts",
  "test/examples/cdk.test.ts",
  "test/faults/{faults,soak}.test.ts",
  "test/hosts/function-url/function-url.test.ts",
  "test/hosts/gateway/*.test.ts",
  "test/released.test.ts",
  "test/simulator/{object-lambda,wasabi}/*.test.ts",
  "test/storage/cache/s3.test.ts",
  "test/transforms/pii/{comprehend-bundle,functions}.test.ts",
  "test/transforms/policy/hosts.test.ts",
];

/** These change nothing global, so a worker runs many of them and loads the library once. */
const UNISOLATED = ["test/{api,s3,scan,transforms}/**/!(memory|zlib-fallback|comprehend|lakehouse).test.ts"];

export default defineConfig({
  plugins: [builtFiles],
  test: {
    globalSetup: "test/support/build-first.ts",
    setupFiles: "test/support/offline-aws.ts",
    testTimeout: 60_000,
    hookTimeout: 60_000,
    maxWorkers: 2,
    // Most tests of a server build a function first. esbuild is written in Go, and this spares it most collections.
    env: { GOGC: "400" },
    server: { deps: { external: [/\/dist\/(?:lib|infra|bench)\//] } },
    projects: [
      {
        extends: true,
        test: {
          name: "node",
          include: ["{test,examples}/**/*.test.ts"],
          exclude: ["test/{clients,stores}/**", ...SLOW, ...UNISOLATED],
        },
      },
      { extends: true, test: { name: "unisolated", include: UNISOLATED, exclude: SLOW, isolate: false } },
      { extends: true, test: { name: "slow", include: SLOW } },
      { extends: true, test: { name: "clients", include: ["test/clients/**/*.test.ts"], testTimeout: 240_000 } },
      {
        extends: true,
        test: { name: "stores", include: ["test/stores/*.test.ts"], testTimeout: 240_000, hookTimeout: 600_000 },
      },
    ],
  },
});
