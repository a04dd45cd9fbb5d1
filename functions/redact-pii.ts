import { decompress, pipe, redactPii } from "s3-refract";

// The access point's payload can change the rules: {"pii_entity_types": ["EMAIL"], "mask_mode": "MASK"}
export default pipe(decompress({ layers: "all" }), redactPii());
