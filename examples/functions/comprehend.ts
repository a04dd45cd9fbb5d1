import { comprehend, redactPii } from "s3-refract";

export default redactPii({ detectors: [comprehend()] });
