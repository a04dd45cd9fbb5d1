// What a CloudWatch Logs subscription delivers: envelopes, one after another, each with a list of `logEvents`.
// A record is one event together with its envelope's fields, so that a filter can go by `logGroup` or `owner`.
import { unreadable } from "../errors.ts";
import { JsonSplitter } from "../json-splitter.ts";
import { elementsOf, membersOf, objectText } from "../json-text.ts";
import { fold } from "../names.ts";
import type { CheckedOptions } from "../options.ts";
import type { Projection } from "../projection.ts";
import type { KeptRow } from "../refine.ts";
import { type Row, type Source, startingWith, type Text } from "../source.ts";
import type { Writer } from "../write-json.ts";

const EVENTS = "logEvents";
/** Each event repeats it. AWS's own fields come to under 2,000. */
const MAX_ENVELOPE_LENGTH = 8192;
const EVENTS_IN_A_BATCH = 64;

async function* eventsIn(batches: AsyncIterable<Row[]>): AsyncGenerator<Row[]> {
  let number = 0;
  for await (const rows of batches) {
    for (const { raw, parsed = {} } of rows) {
      number++;
      // It only checks that the destination can be reached.
      if (parsed.messageType === "CONTROL_MESSAGE") continue;
      const members = membersOf(raw);
      const envelope = members.filter(([name]) => name !== EVENTS);
      const isList = Array.isArray(parsed[EVENTS]) && objectText(envelope).length <= MAX_ENVELOPE_LENGTH;
      const events = isList ? elementsOf(new Map(members).get(EVENTS) ?? "[]") : undefined;
      if (!events?.every((event) => event.startsWith("{")))
        throw unreadable(`Object ${number} is no envelope of a CloudWatch Logs subscription, with ${EVENTS} in it.`);
      for (let at = 0; at < events.length; at += EVENTS_IN_A_BATCH) {
        yield events.slice(at, at + EVENTS_IN_A_BATCH).map((event) => {
          const text = objectText([...envelope, ...membersOf(event)]);
          return { raw: text, parsed: JSON.parse(text), envelope };
        });
      }
    }
  }
}

/** An envelope none of whose events is kept is left out, since its names may be another tenant's. */
function envelopeWriter(projection: Projection, separator: string): Writer {
  let open: { envelope: Row["envelope"]; start: string } | undefined;
  const end = (): string => (open ? `]}${separator}` : "");
  const record = (row: KeptRow): string => {
    const { envelope = [] } = row;
    const fields = projection.fields(row);
    const values = new Map(fields.map(([name, json]) => [fold(name), json]));
    const own = new Set(envelope.map(([name]) => fold(name)));
    const kept = envelope.filter(([name]) => !projection.drops(name));
    const head = kept.map(([name, json]): [string, string] => [name, values.get(fold(name)) ?? json]);
    const start = objectText([...head, [EVENTS, "["]]).slice(0, -1);
    const before = open?.envelope === envelope && open.start === start ? "," : end() + start;
    open = { envelope, start };
    return before + objectText(fields.filter(([name]) => !own.has(fold(name))));
  };
  return { start: "", record, end };
}

export function readCloudWatch({ sample, rest }: Text, { maxRecordLength }: CheckedOptions): Source {
  const separator = /\}(\r?\n)(?:\{|$)/.exec(sample)?.[1] ?? "";
  return {
    format: "jsonl",
    newline: separator || "\n",
    batches: eventsIn(new JsonSplitter(false, maxRecordLength).batches(startingWith(sample, rest))),
    ownWriter: (projection) => envelopeWriter(projection, separator),
  };
}
