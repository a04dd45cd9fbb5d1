import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import type { PreviewTable } from "../../api.ts";
import { Scroller } from "../parts/scroller.tsx";
import type { Row } from "./align.ts";

interface Props {
  table: PreviewTable;
  /** The other side's. Cells are compared only if no row was left out, since a row has no other identity. */
  other: PreviewTable | undefined;
  side: keyof Row;
}

export function Table({ table, other, side }: Props): VNode {
  return useMemo(() => {
    const Mark = side === "source" ? "del" : "ins";
    const twins = table.columns.map((name) => other?.columns.indexOf(name));
    const marked = (text: string, isChanged: boolean): VNode | string => (isChanged ? <Mark>{text}</Mark> : text);
    const differs = (cell: string | null, row: number, column: number): boolean =>
      other?.rowCount === table.rowCount && other.rows[row]?.[twins[column] ?? -1] !== cell;
    return (
      <Scroller class="rows" label={`Rows of the ${side}`}>
        <table>
          <thead>
            <tr>
              {table.columns.map((name, column) => (
                <th key={column} scope="col">
                  {marked(name, twins[column] === -1)}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {table.rows.map((cells, row) => (
              <tr key={row}>
                {cells.map((cell, column) => (
                  <td key={column} class={cell === null ? "null" : undefined}>
                    {marked(cell ?? "null", differs(cell, row, column))}
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </Scroller>
    );
  }, [table, other, side]);
}
