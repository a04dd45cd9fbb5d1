import { forwardHeaders } from "s3-refract";

// The rules come from the access point's payload: {"headers": {"deny": ["x-amz-meta-internal-*"]}}
export default forwardHeaders();
