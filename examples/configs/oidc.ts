// biome-ignore-all lint/suspicious/noTemplateCurlyInString: the gateway fills these in
import { defineConfig } from "s3-refract";

export default defineConfig({
  accessPoints: { logs: { bucket: "raw-logs", function: "decompress" } },
  sessionKey: { env: "SESSION_KEY" },
  oidc: {
    ci: {
      issuer: "https://token.actions.githubusercontent.com",
      audience: "refract",
      claims: { repository_owner: "acme", ref: ["refs/heads/main", "refs/tags/*"] },
      attributes: { repo: "repository_id" },
      grants: { logs: { rights: ["read", "list"], prefixes: ["builds/${repo}/"] } },
    },
  },
});
