import { image } from "s3-refract/image";

export default image({
  width: 400,
  format: "webp",
  allow: { width: [100, 400, 1200], format: ["webp", "jpeg"] },
});
