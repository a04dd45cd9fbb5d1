import { decompress } from "s3-refract";

export default decompress();
