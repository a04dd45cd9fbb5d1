import { defineTransform } from "s3-refract";

export default defineTransform({
  name: "stamp",
  decide: ({ caller }) => caller.name,
  open: (input, { variant: reader }) => ({
    async *body() {
      yield Buffer.from(`# Prepared for ${reader}\n`);
      yield* input.body();
    },
  }),
});
