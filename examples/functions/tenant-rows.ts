import { records, S3Error } from "s3-refract";

export default records({
  decide({ caller }) {
    const tenant = /^tenant-(.+)$/.exec(caller.name)?.[1];
    if (!tenant) throw new S3Error("AccessDenied", "Only a tenant may read this.");
    return tenant;
  },
  where: (row, { variant: tenant }) => row.tenant === tenant,
});
