import * as z from "zod/mini";
import { isDirectoryBucket } from "../../s3/directory-buckets.ts";

export function bucketName(): z.ZodMiniString<string> {
  const rule =
    "must be 3 to 63 lower-case letters, digits, single dots and hyphens, with a letter or digit at each end";
  return z.string().check(
    z.regex(/^(?!.*\.\.)[a-z0-9][a-z0-9.-]{1,61}[a-z0-9]$/, rule),
    z.refine((name) => !/^\d+(\.\d+){3}$/.test(name), "must not look like an IP address"),
    z.refine((name) => !isDirectoryBucket(name), {
      error: "must not be a directory bucket: those have no Object Lambda",
      abort: true,
    }),
    notReserved(),
  );
}

export function notReserved(): z.core.$ZodCheck<string> {
  const reserved = /^(xn--|sthree-)|(-s3alias|--ol-s3|--x-s3|--table-s3|\.mrap)$/;
  return z.refine((name) => !reserved.test(name), "must not have a prefix or suffix that AWS reserves");
}
