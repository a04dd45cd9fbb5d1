import type { SimulatorUser } from "../options.ts";
import type { Identify } from "../read-exchange.ts";

/** With no users, every key and every unsigned request may do everything. */
export function identifyUsers(users: readonly SimulatorUser[]): Identify {
  if (users.length === 0)
    return (accessKeyId) => ({
      principal: { name: accessKeyId === undefined ? "anonymous" : "developer", accessKeyId, mayUse: () => true },
    });
  return (accessKeyId) => {
    const user = users.find((candidate) => candidate.accessKeyId === accessKeyId);
    if (!user) return undefined;
    const mayUse = (name: string): boolean => user.allow.includes("*") || user.allow.includes(name);
    return { principal: { name: user.name, accessKeyId, mayUse }, secretAccessKey: user.secretAccessKey };
  };
}
