import { decompress, pipe, records, S3Error } from "s3-refract";

const ACCOUNTS = new Map([
  ["tenant-a", "111122223333"],
  ["tenant-b", "444455556666"],
]);

export default pipe(
  decompress(),
  records({
    from: "cloudtrail",
    decide({ caller }) {
      const account = ACCOUNTS.get(caller.name);
      if (!account) throw new S3Error("AccessDenied", "Only a tenant may read this.");
      return account;
    },
    where: (event, { variant: account }) => event.recipientAccountId === account,
  }),
);
