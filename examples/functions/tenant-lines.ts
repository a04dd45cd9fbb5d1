import { mapLines } from "s3-refract";

export default mapLines({
  decide: ({ caller }) => caller.name,
  map: (line, { variant: tenant }) => (line.startsWith(`${tenant} `) ? line : undefined),
});
