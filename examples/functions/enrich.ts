import { records } from "s3-refract";

export default records({
  reads: ["annotations"],
  decide: async (request) => (await request.annotation("origin"))?.trim() ?? "unknown",
  map: (event, { variant: origin }) => ({ ...event, origin }),
});
