import { mapLines } from "s3-refract";

export default mapLines((line) => line.toUpperCase());
