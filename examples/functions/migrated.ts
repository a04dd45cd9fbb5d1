import { mapBytes } from "s3-refract";
import { transformObject } from "./transformer.ts";

export default mapBytes(transformObject);
