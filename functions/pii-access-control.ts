import { decompress, denyPii, pipe } from "s3-refract";

// The access point's payload can change the rules: {"pii_entity_types": ["SSN", "CREDIT_DEBIT_NUMBER"]}
export default pipe(decompress({ layers: "all" }), denyPii());
