import { records, S3Error } from "s3-refract";

// Listing what each role may see keeps a new or renamed column hidden.
const VISIBLE = new Map([
  ["payroll", ["id", "name", "team", "salary"]],
  ["analyst", ["id", "team"]],
]);

export default records({
  decide({ caller }) {
    const columns = VISIBLE.get(caller.name);
    if (!columns) throw new S3Error("AccessDenied", "This table is for payroll and analysts.");
    return columns;
  },
  map: (row, { variant: visible }) =>
    Object.fromEntries(Object.entries(row).map(([name, cell]) => [name, visible.includes(name) ? cell : "***"])),
});
