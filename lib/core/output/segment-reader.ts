// Reads a range through an output's layout. Copied segments come straight from the source, and are never stored.
// Each made segment is an output of its own, under a name that starts with its owner's: it is made once however many
// ask, is cached, and is purged with the rest.
import { type Segments, segmenterOf, zeroBytes } from "../../api/segments.ts";
import type { Input } from "../../api/transform.ts";
import { closeIterator } from "../../bytes/abortable.ts";
import { ByteReader } from "../../bytes/byte-reader.ts";
import { type ByteSpan, type Bytes, bytesOf } from "../../bytes/bytes.ts";
import { type Scope, SharedScope } from "../scope.ts";
import { CacheMiss } from "./block-sums.ts";
import { type Layout, LayoutBuilder, type LayoutSegment, ofDeclaredSize } from "./layout.ts";
import { outputMismatch } from "./reader.ts";
import type { SingleFlight } from "./single-flight.ts";
import { type OutputSpec, openOutput, sourceInput } from "./spec.ts";

/** How many requests to the source, and how many segments in the making, one range may have under way. */
const MAX_AHEAD = { reads: 8, made: 2 };
/** Copied segments this close in the source share a request. */
const MAX_GAP_BYTES = 16 * 1024;

/** The part of a segment that a range overlaps. The span counts from the segment's start. */
interface Overlap extends ByteSpan {
  segment: LayoutSegment;
  /** Where the segment starts in the output. */
  at: number;
}

/** One request to the source, or a segment of another kind. */
interface Step {
  isMade: boolean;
  read(): Bytes;
}

interface StartedStep {
  isMade: boolean;
  first: Promise<IteratorResult<Uint8Array>>;
  rest: AsyncIterator<Uint8Array>;
}

interface SegmentReaderSetup {
  spec: OutputSpec;
  layout: Layout;
  flights: SingleFlight;
  scope: Scope;
  /** A span of a made segment, found or made as any output is. */
  readOutput(spec: OutputSpec, span: ByteSpan): Bytes;
}

function* overlaps({ segments }: Layout, { start, end }: ByteSpan): Iterable<Overlap> {
  let at = 0;
  for (const segment of segments) {
    if (at >= end) return;
    if (at + segment.size > start)
      yield { segment, at, start: Math.max(0, start - at), end: Math.min(segment.size, end - at) };
    at += segment.size;
  }
}

/** The spans of the source that one request is for, or the overlap with a segment of another kind. */
type Part = ByteSpan[] | Overlap;

function partsOf(layout: Layout, span: ByteSpan): Part[] {
  const parts: Part[] = [];
  for (const overlap of overlaps(layout, span)) {
    const { segment, start, end } = overlap;
    if (segment.kind !== "copied") {
      parts.push(overlap);
      continue;
    }
    const wanted = { start: segment.start + start, end: segment.start + end };
    const last = parts.at(-1);
    const shared = Array.isArray(last) ? last : [];
    const gap = wanted.start - (shared.at(-1)?.end ?? Number.POSITIVE_INFINITY);
    if (gap >= 0 && gap <= MAX_GAP_BYTES) shared.push(wanted);
    else parts.push([wanted]);
  }
  return parts;
}

function covering(spans: readonly ByteSpan[]): ByteSpan {
  return { start: (spans[0] as ByteSpan).start, end: (spans.at(-1) as ByteSpan).end };
}

/** What reading the span will ask of the source first, if it starts in a copied segment. */
export function firstSourceSpan(layout: Layout, span: ByteSpan): ByteSpan | undefined {
  const [first] = partsOf(layout, span);
  return Array.isArray(first) ? covering(first) : undefined;
}

/** Gives each step's bytes in turn, and starts the next few meanwhile, so that their waits overlap. */
async function* withReadAhead(steps: readonly Step[]): Bytes {
  const started: StartedStep[] = [];
  const hasRoomFor = ({ isMade }: Step): boolean =>
    started.length < MAX_AHEAD.reads && (!isMade || started.filter((other) => other.isMade).length < MAX_AHEAD.made);
  try {
    for (let next = 0; ; started.shift()) {
      for (let step = steps[next]; step && hasRoomFor(step); step = steps[++next]) {
        const rest = step.read()[Symbol.asyncIterator]();
        const first = rest.next();
        first.catch(() => {});
        started.push({ isMade: step.isMade, rest, first });
      }
      const [current] = started;
      if (!current) return;
      for (let chunk = await current.first; !chunk.done; chunk = await current.rest.next()) yield chunk.value;
    }
  } finally {
    for (const { rest } of started) closeIterator(rest);
  }
}

export class SegmentReader {
  readonly #setup: SegmentReaderSetup;
  readonly #source: Input;
  /** The transform is opened once for all the segments of a range, and stays open while any is being made. */
  #opened: { scope: SharedScope; segments: Promise<Segments> } | undefined;

  constructor(setup: SegmentReaderSetup) {
    this.#setup = setup;
    this.#source = sourceInput(setup.spec, setup.scope);
  }

  read(span: ByteSpan): Bytes {
    const steps = partsOf(this.#setup.layout, span).map(
      (part): Step =>
        Array.isArray(part)
          ? { isMade: false, read: () => this.#copied(part) }
          : { isMade: part.segment.kind === "made", read: () => this.#uncopied(part) },
    );
    return withReadAhead(steps);
  }

  async *#copied(spans: readonly ByteSpan[]): Bytes {
    const { start: from, end: to } = covering(spans);
    const reader = new ByteReader(this.#setup.spec.object.takeOpenRange?.(from, to) ?? this.#source.range(from, to));
    try {
      for (const { start, end } of spans) {
        await reader.read(start - from - reader.position);
        yield* reader.take(end - start);
      }
      // Reading to the end lets the connection be used again.
      await reader.atEnd();
    } finally {
      await reader.close();
    }
  }

  #uncopied({ segment, at, start, end }: Overlap): Bytes {
    if (segment.kind === "zeros") return zeroBytes(end - start);
    if (segment.kind === "made") return this.#made(segment, at, { start, end });
    return this.#literal({ start: segment.start + start, end: segment.start + end });
  }

  #made({ name, size }: LayoutSegment & { kind: "made" }, at: number, span: ByteSpan): Bytes {
    const { spec, flights, scope, readOutput } = this.#setup;
    const id = `${spec.id}.at${at}`;
    const make = (lifetime: Scope): Bytes => ofDeclaredSize(this.#make(name, lifetime), size);
    if (size <= flights.cache.maxBlobBytes) return readOutput({ ...spec, id, segment: { size, make } }, span);
    return flights.replays.read({ name: id, size, open: make, trace: spec.trace }, span, scope);
  }

  async *#make(name: string, lifetime: Scope): Bytes {
    yield* (await this.#open(lifetime)).make(name);
  }

  async *#literal(span: ByteSpan): Bytes {
    const { layout, flights, scope } = this.#setup;
    const { size, base64, blob } = layout.literals;
    if (base64 !== undefined) return yield Buffer.from(base64, "base64").subarray(span.start, span.end);
    const rest = { ...span };
    try {
      for await (const chunk of blob ? flights.cache.read(blob, size, span) : bytesOf()) {
        rest.start += chunk.length;
        yield chunk;
      }
    } catch (error) {
      if (!(error instanceof CacheMiss)) throw error;
    }
    if (rest.start === rest.end) return;
    const builder = new LayoutBuilder();
    for await (const _ of scope.guard(builder.pass(await this.#open(scope), "layout")));
    const { literals } = builder;
    if (literals.length !== size) throw outputMismatch();
    yield literals.subarray(rest.start, rest.end);
  }

  #open(lifetime: Scope): Promise<Segments> {
    if (this.#opened?.scope.signal.aborted === false) this.#opened.scope.holdFor(lifetime);
    else {
      const scope = new SharedScope(lifetime);
      scope.holdFor(this.#setup.scope);
      this.#opened = { scope, segments: openSegments(this.#setup.spec, scope) };
    }
    return this.#opened.segments;
  }
}

async function openSegments(spec: OutputSpec, scope: Scope): Promise<Segments> {
  const { input, output } = await openOutput(spec, scope);
  const segments = await segmenterOf(output.body, input.body)?.open();
  if (!segments) throw outputMismatch();
  return segments;
}
