import type { Exchange as SignedExchange } from "../s3/server/exchange.ts";
import type { Dialect } from "./dialect.ts";

/** A request as the simulator's operations get it. */
export interface Exchange extends SignedExchange {
  /** Absent: AWS. */
  dialect?: Dialect | undefined;
}
