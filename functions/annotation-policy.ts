import { decompress, pipe, type RequestInfo, redactPii, S3Error } from "s3-refract";

// The object's `access` annotation picks what a reader gets. An object without one is redacted.
async function decide(request: RequestInfo): Promise<"exempt" | undefined> {
  const access = (await request.annotation("access"))?.trim().toLowerCase() ?? "redact";
  if (access === "allow") return "exempt";
  if (access === "redact") return undefined;
  const reason = access === "deny" ? "denies it" : "must be allow, redact or deny";
  throw new S3Error("AccessDenied", `This object's access annotation ${reason}.`);
}

export default pipe(decompress({ layers: "all" }), redactPii({ reads: ["annotations"], decide }));
