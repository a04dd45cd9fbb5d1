// Serves outputs of segments, a Delta table and archives. Only an archive's members pass through the moody stage.
import { archives, pipe, policy, when } from "s3-refract";
import { moodyStage } from "./moody-function.ts";

const fields = { score: "keep", name: "NAME", email: "EMAIL" } as const;

export default when(
  { key: ["tables/*", "delta/*"] },
  policy({
    pseudonymKey: "a secret of sixteen characters",
    tables: { files: { key: "tables/*", fields }, delta: { key: "delta/*", format: "delta", fields } },
    roles: { anyone: { rows: { files: "all", delta: "all" }, show: { NAME: "type", EMAIL: "pseudonym" } } },
  }),
  pipe(archives(), moodyStage),
);
