import { records } from "s3-refract";

export default records({ to: "jsonl" });
