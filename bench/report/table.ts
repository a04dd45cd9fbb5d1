import type { Figure } from "../support/figure.ts";

export const TABLE_HEAD = "| Part | Figure | Measured | Target | Met |\n|---|---|---|---|---|";

export function tableRow(part: string, { name, measured, target, score }: Figure): string {
  return `| \`${part}\` | ${name} | ${measured} | ${target} | ${score >= 1 ? "yes" : "**no**"} |`;
}
