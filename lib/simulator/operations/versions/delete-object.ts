import type { Exchange } from "../../exchange.ts";
import type { Store } from "../../store/store.ts";
import { sendEmpty } from "../reply.ts";

export function deleteObject(exchange: Exchange, store: Store): void {
  const object = store.objects.find(exchange.bucket, exchange.key);
  if (object) store.objects.remove(exchange.bucket, object);
  sendEmpty(exchange, 204);
}
