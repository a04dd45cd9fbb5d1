import { MiB, PATHS, PEOPLE, STATUSES, seededRandom } from "./logs.ts";

const AGENTS = [
  "Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/131.0.0.0 Safari/537.36",
  "Mozilla/5.0 (iPhone; CPU iPhone OS 17_5 like Mac OS X) AppleWebKit/605.1.15 (KHTML, like Gecko) Mobile/15E148",
  "Mozilla/5.0 (X11; Linux x86_64; rv:133.0) Gecko/20100101 Firefox/133.0",
  "curl/8.5.0",
];

type Random = (below: number) => number;

function pick(random: Random, list: readonly string[]): string {
  return list[random(list.length)] ?? "";
}

function client(random: Random): string {
  return `10.${random(4)}.${random(256)}.${random(256)}`;
}

function* lineChunks(size: number, line: (random: Random, clock: string) => string): Iterable<Buffer> {
  const random = seededRandom(1);
  let time = 0;
  for (let made = 0; made < size; ) {
    let text = "";
    while (text.length < Math.min(MiB, size - made)) {
      time += random(40);
      text += `${line(random, new Date(time).toISOString().slice(11, 19))}\n`;
    }
    made += text.length;
    yield Buffer.from(text);
  }
}

/** nginx's combined format. Each line has an IP address. */
export function accessLogChunks(size: number): Iterable<Buffer> {
  return lineChunks(size, (random, clock) => {
    const request = `"GET ${pick(random, PATHS)}/${random(10_000)}?page=${random(20)} HTTP/1.1"`;
    const result = `${pick(random, STATUSES)} ${random(50_000)} "https://shop.example.org${pick(random, PATHS)}"`;
    return `${client(random)} - - [01/Jan/2026:${clock} +0000] ${request} ${result} "${pick(random, AGENTS)}"`;
  });
}

const SYSLOG_MESSAGES: readonly ((random: Random) => string)[] = [
  (random) =>
    `sshd[${random(65_536)}]: Accepted publickey for deploy from ${client(random)} port ${random(65_536)} ssh2`,
  (random) => `systemd[1]: Started Session ${random(9000)} of User deploy.`,
  (random) => `CRON[${random(65_536)}]: pam_unix(cron:session): session opened for user root(uid=0) by (uid=0)`,
  (random) => `kernel: [${random(900_000)}.${100_000 + random(900_000)}] eth0: Link is Up - 1000 Mbps Full Duplex`,
  (random) => `app[${random(65_536)}]: Processed ${random(5000)} records in ${random(900)} ms, ${random(9)} retries`,
  (random) => `postfix/qmgr[${random(65_536)}]: ${random(2 ** 32).toString(16)}: size=${random(90_000)}, nrcpt=1`,
];

/** A Linux host's syslog. One line in 20 names a person. */
export function syslogChunks(size: number): Iterable<Buffer> {
  return lineChunks(size, (random, clock) => {
    const prefix = `Jan  1 ${clock} web-${random(8)}`;
    if (random(20) > 0) return `${prefix} ${SYSLOG_MESSAGES[random(SYSLOG_MESSAGES.length)]?.(random)}`;
    const person = pick(random, PEOPLE);
    return `${prefix} mailer[812]: receipt sent to ${person} <${person.toLowerCase().replace(" ", ".")}@example.org>`;
  });
}

const ORDER_COLUMNS =
  "order_id,customer_id,first_name,last_name,email,phone,city,country,product,category,quantity,price,discount,total," +
  "currency,status,channel,ordered_at,shipped_on,is_gift";

/** A CSV of 20 columns, four of them personal and none free text. */
export function* orderChunks(size: number): Iterable<Buffer> {
  let order = 1_000_000;
  yield Buffer.from(`${ORDER_COLUMNS}\n`);
  yield* lineChunks(size, (random, clock) => {
    const oneOf = (...list: string[]): string => pick(random, list);
    const [first, last] = pick(random, PEOPLE).split(" ");
    const person = [
      first,
      last,
      `${first}.${last}${random(999)}@example.org`.toLowerCase(),
      `+1 202 555 0${100 + random(99)}`,
    ];
    const goods = [
      oneOf("Oslo", "Lyon", "Austin"),
      oneOf("NO", "FR", "US"),
      oneOf("Desk lamp", "Kettle"),
      oneOf("home", "garden"),
    ];
    const amounts = [random(9), random(9999) / 100, random(30), random(99_999) / 100, oneOf("EUR", "USD")];
    const delivery = [oneOf("open", "shipped"), oneOf("web", "store"), `2026-02-01T${clock}Z`, `2026-02-1${random(9)}`];
    return [order++, random(100_000), ...person, ...goods, ...amounts, ...delivery, oneOf("true", "false")].join();
  });
}
