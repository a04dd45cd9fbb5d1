// biome-ignore-all lint/suspicious/noTemplateCurlyInString: the gateway fills these in
import { defineConfig } from "s3-refract";

export default defineConfig({
  accessPoints: { logs: { bucket: "raw-logs", function: "decompress" } },
  users: {
    ann: {
      accessKeyId: "ann",
      secretAccessKey: { env: "ANN_SECRET" },
      attributes: { tenant: "acme" },
      grants: { logs: { rights: ["read", "list"], prefixes: ["home/${user}/", "tenants/${tenant}/"] } },
    },
  },
});
