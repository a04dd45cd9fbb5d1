import { defineConfig } from "s3-refract";

export default defineConfig({
  accessPoints: { plain: { bucket: "my-bucket", function: "decompress" } },
});
