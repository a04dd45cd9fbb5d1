import { lookupTable, records } from "s3-refract";

const customers = lookupTable({ bucket: "reference", key: "customers.csv", by: "id", maxAgeSeconds: 60 });

export default records({
  decide: customers.version,
  async map(order, { variant: version }) {
    const customer = (await customers.rows(version)).get(String(order.customer));
    return { ...order, customerName: customer?.name ?? "" };
  },
});
