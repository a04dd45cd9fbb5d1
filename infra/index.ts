export type { RefractAccessPoint } from "./access-point.ts";
export type { RefractGateway } from "./gateway/gateway.ts";
export type { RefractGatewayProps } from "./gateway/props.ts";
export type { RefractCloudFront, RefractProps } from "./props.ts";
export { Refract } from "./refract.ts";
