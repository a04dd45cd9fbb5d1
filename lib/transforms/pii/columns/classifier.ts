// Decides what a column holds. Its name counts first. A column with no name is told by those beside it. Failing that,
// the sample decides alone, if it is large enough. In doubt a column is text, which is searched in full.
import type { AllowList } from "../allow-list.ts";
import { categoryOf } from "../field-names/categories.ts";
import { ending, evidenceOf, isPlaceholder, lastWords } from "../field-names/evidence.ts";
import {
  FIRM,
  FREE_TEXT,
  FULL_NAME,
  NUMBERING,
  PLACE,
  POSTCODE,
  REGION,
  THING,
  VERSION,
} from "../field-names/kinds.ts";
import { isUsersRule, type NameRule, type TypeOf } from "../rules.ts";
import type { NameClass } from "./name-class.ts";
import { Sample } from "./sample.ts";
import { isBesideName, isBesidePeople, subjectOf, type TableSubject } from "./subject.ts";
import { isProse, thingsFilter } from "./things.ts";
import { inferTypes } from "./unnamed.ts";
import { type Column, type Verdict, verdictOfName } from "./verdict.ts";

const NAMES_THINGS = ending(`(?:${THING}|${PLACE})(?: (?:name|title|code))?`);
export const NAMES_REGION_OR_FIRM: RegExp = ending(`(?:${REGION}|${FIRM})(?: name)?`);
const NAMES_NUMBERS = ending(`${NUMBERING}|${VERSION}`);
const NAMES_NAME_PART = ending("(?:first|last|middle|given|family|maiden|sur|fore) ?name|name (?:given|family)");
const NAMES_VERSIONS = ending(VERSION);
const NAMES_TEXT = ending(FREE_TEXT);
const MAY_HOLD_ADDRESSES = ending("place|location|site|origin|destination|venue|store|shop|company|business|school");
const MAY_BE_PEOPLE = ending("(?:host|operator)(?: name)?");
/** Such as the `x` that stands for a missing number. */
const LONE_LETTER = /^[a-z]$/i;
const IS_NUMBER = /_NUMBER$|^(?:PHONE|SSN)$/;
/** The types whose field names mean little else. */
const PLAINLY_PERSONAL = /^(?:NAME|EMAIL|PHONE|SSN|PASSPORT_NUMBER|DRIVER_ID|NATIONAL_ID|TAX_ID)$/;
/** A count, a measure or a time, as under `emails` or `last_email`. */
const FIGURE = /^-?\d{1,5}$|^-?\d*[.,]\d+%?$|^\d{4}-\d\d-\d\d/;
/** Under this share of the sample, a kind of value is not what the verdict was about. */
const RARE = 0.03;
const MOST = 0.6;
const PROPER_NOUN = /^\p{Lu}[^=/@_]*$/u;
const NOT_LATIN = /[^\P{L}\p{sc=Latin}]/u;

/**
 * When a person's name in a column of things is that of a thing, as an airport's may be. `likely` holds unless the
 * table is short or about people. `if seen` also needs such names in the sample.
 */
type Namesakes = "always" | "likely" | "if seen" | "never";

export interface ClassifierOptions {
  wants(type: string): boolean;
  allowed: AllowList;
  /** Given if the built-in detector looks for names. */
  classOf: ((value: string) => NameClass) | undefined;
  /** The least score that counts, if the built-in detector is in use. */
  threshold: number | undefined;
}

function mayIdentify(value: string): boolean {
  return value.length > 2 && !FIGURE.test(value) && !isProse(value);
}

export class ColumnClassifier {
  readonly #options: ClassifierOptions;
  readonly #column: Column;
  readonly #byName: NameRule | undefined;
  readonly #name: string;
  readonly #sample: Sample;
  /** Of the values, those in which the detector finds one and the same type. */
  #foundShare = 0;

  constructor(options: ClassifierOptions, column: Column, byName: NameRule | undefined) {
    this.#options = options;
    this.#column = column;
    this.#byName = byName;
    [this.#name] = lastWords(column.path);
    this.#sample = new Sample(column.sample, options.classOf);
  }

  verdict(): Verdict {
    if (this.#byName?.status === "sensitive" && this.#byName.type === categoryOf(this.#column.path))
      return { holds: this.#byName.type, why: "its name says so", typeOf: this.#byName.typeOf };
    if (isUsersRule(this.#byName) || this.#sample.values.length === 0) return verdictOfName(this.#byName);
    return this.#fromPersonalName() ?? this.#fromNeighbours() ?? this.#fromOtherName() ?? this.#fromValues();
  }

  get #subject(): TableSubject {
    return subjectOf(this.#column);
  }

  #fromPersonalName(): Verdict | undefined {
    const candidates = evidenceOf(this.#column.path).filter(
      ({ condition }) => condition !== "people beside it" || this.#subject === "people",
    );
    const fitting = candidates.filter(({ ambiguous, fits }) => !ambiguous && this.#sample.share(fits) >= 0.5);
    const wanted = fitting.find(({ type }) => this.#options.wants(type));
    if (wanted?.pattern === POSTCODE && this.#subject === "places") return this.#things("it is in a table of places");
    if (wanted) return this.#whole(wanted.type, "its name says so, and its values fit");
    if (fitting[0]) return this.#text(`${fitting[0].type} is not among the types`);
    if (candidates.some(({ ambiguous }) => ambiguous)) return this.#peopleOrThings();
    const plain = candidates.find(({ type, condition }) => !condition && PLAINLY_PERSONAL.test(type));
    if (plain && this.#options.wants(plain.type) && this.#outweighsValues(plain.type)) {
      const verdict = this.#whole(plain.type, "its name says so, though its values are unusual");
      return {
        ...verdict,
        typeOf: (value) => (mayIdentify(value) || plain.fits(value) ? verdict.typeOf?.(value) : undefined),
      };
    }
    return this.#byName?.status === "sensitive" ? this.#text("few of its values fit its name") : undefined;
  }

  /** A plainly personal name wins over values that do not fit it, unless they are flags, figures or sentences. */
  #outweighsValues(type: string): boolean {
    const sample = this.#sample;
    if (!sample.isIndividual || sample.share(mayIdentify) < MOST) return false;
    // A `driver_name` or a `client_name` may be a program's.
    if (type === "NAME" && NAMES_NAME_PART.test(this.#name)) return true;
    const isOrdinaryWord = (value: string): boolean =>
      /^\p{L}+$/u.test(value) && this.#options.classOf?.(value) === "thing";
    if (sample.share(isOrdinaryWord) >= MOST) return false;
    const hasItsLook = sample.share(type === "NAME" || type === "EMAIL" ? /^\S+$/ : /\d.*\d/) >= MOST;
    return hasItsLook && (isBesidePeople(this.#column) || (type === "EMAIL" && sample.isVaried));
  }

  #fromNeighbours(): Verdict | undefined {
    const { unnamed } = this.#column;
    if (!unnamed) return undefined;
    const types = inferTypes(unnamed.row);
    const type = types[unnamed.index];
    if (type === "place") return this.#things("it follows a street, as a town does", "always");
    const isAlone = types.filter(Boolean).length === 1;
    if (!type || isAlone || !this.#options.wants(type)) return undefined;
    return this.#whole(type, "it has no name, and its values and the columns beside it say so");
  }

  /** For a name such as `name` or `owner`. */
  #peopleOrThings(): Verdict {
    if (!this.#options.classOf) return this.#text("its name may be a person's or a thing's");
    const sample = this.#sample;
    const subject = this.#subject;
    const [people, things] = [sample.shareLike("person", "part"), sample.shareLike("thing")];
    const mayBeSurnames = sample.isFew && sample.share(/^\p{Lu}\p{L}+$/u) === 1;
    if (subject === "people" && (things < 0.5 || (mayBeSurnames && isBesideName(this.#column))))
      return this.#whole("NAME", "its name and the columns beside it say so");
    if (subject !== "places" && things <= 0.15 && (people >= 0.6 || sample.share(FULL_NAME) >= 0.7))
      return this.#whole("NAME", "its name may say so, and its values are like people's");
    if (subject === "firms" && people < 0.5) return this.#things("it is in a table of firms", "always");
    const hasManyPeople = people >= 0.5 || sample.shareLike("person") >= (subject === "places" ? 0.5 : 0.25);
    if ((sample.isFew ? things < 1 : hasManyPeople) || sample.share(isProse) >= 0.2)
      return this.#text("it may hold both people and things");
    const verdict = this.#things("its values are not like people's", this.#name === "name" ? "if seen" : "never");
    return subject === "places" || sample.share(/\p{L}/u) < MOST ? verdict : { ...verdict, typeOf: this.#laterNames() };
  }

  /**
   * A verdict covers only the kinds of value that its sample had. Where the name allows people and the sample had none,
   * a later value that reads as a person's name is one. The value alone decides, so every format agrees.
   */
  #laterNames(): TypeOf | undefined {
    const { classOf, allowed } = this.#options;
    if (!classOf || this.#sample.isFew) return undefined;
    if (this.#sample.shareLike("person") >= RARE) return undefined;
    const hasOnlyRareWords = (value: string): boolean =>
      FULL_NAME.test(value) && value.split(" ").every((word) => classOf(word) !== "thing");
    const expectsRareWords = this.#sample.share(hasOnlyRareWords) >= RARE;
    return (value) => {
      const found = FULL_NAME.test(value) && !allowed.has(value) ? classOf(value) : "thing";
      return found === "person" || (found === "unsure" && !expectsRareWords && hasOnlyRareWords(value))
        ? "NAME"
        : undefined;
    };
  }

  #fromOtherName(): Verdict | undefined {
    const name = this.#name;
    const sample = this.#sample;
    if (NAMES_TEXT.test(name) || /value$/i.test(this.#column.path.at(-1) ?? ""))
      return this.#text("its name is that of free text");
    const type = this.#commonType();
    if (type) return this.#whole(type, "most of its values are of that type");
    // So few values cannot show that the column holds what its name says.
    const isShortOfPeople =
      sample.isFew && (this.#subject === "people" || this.#column.siblings.some((other) => /^name$/i.test(other)));
    if (NAMES_REGION_OR_FIRM.test(name) && (!sample.isVaried || sample.shareLike("person") < 0.8))
      return this.#things("its name is that of a thing or a place", isShortOfPeople ? "never" : "always");
    if (NAMES_THINGS.test(name) && !MAY_BE_PEOPLE.test(name) && (sample.isFew || sample.shareLike("person") < 0.8))
      return this.#things("its name is that of a thing or a place", "likely");
    if (NAMES_NUMBERS.test(name) && sample.shareLike("person") < 0.2 && sample.shareLike("part") < 0.6)
      return this.#things("its name is that of an id or a measure");
    return undefined;
  }

  /** What the detector finds in the values alone or, if it knows the column's name as a label, after that. */
  #commonType(): string | undefined {
    const { threshold, wants } = this.#options;
    const sample = this.#sample;
    if (threshold === undefined || NAMES_VERSIONS.test(this.#name)) return undefined;
    const mayBeLabelled = this.#name !== "" && sample.share(/\d{2}/) >= MOST;
    if (!sample.isVaried && !mayBeLabelled) return undefined;
    const alone = sample.commonest(wants, threshold);
    this.#foundShare = alone?.share ?? 0;
    if (alone && alone.share >= MOST) return sample.isVaried ? alone.type : undefined;
    const labelled = mayBeLabelled ? sample.commonest(wants, threshold, `${this.#column.path.at(-1)}: `) : undefined;
    return labelled && labelled.share >= MOST ? labelled.type : undefined;
  }

  #fromValues(): Verdict {
    const sample = this.#sample;
    if (sample.isFew) return this.#text("it has too few values to judge by");
    if (sample.share(isProse) >= 0.1) return this.#text("it holds sentences");
    if (
      sample.isVaried &&
      this.#options.threshold !== undefined &&
      this.#options.wants("ADDRESS") &&
      sample.hasStreets(0.4)
    )
      return this.#whole("ADDRESS", "its values are like streets");
    const [people, parts, things] = [sample.shareLike("person"), sample.shareLike("part"), sample.shareLike("thing")];
    if (sample.isVaried && things <= 0.15 && (people >= 0.6 || people + parts >= 0.8))
      return this.#whole("NAME", "its values are like people's");
    if (people >= 0.2 || people + parts >= 0.4) return this.#text("some of its values are like people's");
    // The lexicon lacks many names, above all in other scripts, so that a miss there says nothing.
    if (sample.share(NOT_LATIN) >= 0.5 || (things < 0.5 && sample.share(FULL_NAME) >= 0.7))
      return this.#text("its values may be names");
    const hasProperNouns = sample.isVaried && sample.share(PROPER_NOUN) >= 0.7;
    return this.#things("its values are labels or numbers", hasProperNouns ? "if seen" : "never");
  }

  #whole(type: string, why: string): Verdict {
    const { allowed } = this.#options;
    const header = this.#column.path.at(-1);
    // A header may come again where files were joined. A password may be anything, its field's name too.
    const isSpared = (value: string): boolean =>
      isPlaceholder(value) ||
      (value.length === 1 && LONE_LETTER.test(value) && IS_NUMBER.test(type)) ||
      (value === header && type !== "PASSWORD") ||
      allowed.has(value);
    const typeOf = (value: string): string | undefined => (isSpared(value) ? undefined : type);
    return { holds: type, why, typeOf };
  }

  #things(why: string, namesakes: Namesakes = "never"): Verdict {
    const name = this.#name;
    const subject = this.#subject;
    const isKnown = name === "name" || NAMES_THINGS.test(name) || NAMES_NUMBERS.test(name) || subject === "places";
    const things = {
      mayBearNames: this.#mayBearNames(namesakes),
      hasNoAddresses: isKnown && subject !== "people" && !MAY_HOLD_ADDRESSES.test(name),
      isNumbering: this.#isNumbering(),
      isVersion: NAMES_VERSIONS.test(name),
    };
    const rejects = thingsFilter(things, this.#options.classOf ?? (() => "person"));
    return { holds: "things", why, rejects, isNumbering: things.isNumbering };
  }

  #mayBearNames(namesakes: Namesakes): boolean {
    if (namesakes === "always" || namesakes === "never") return namesakes === "always";
    if (this.#sample.isFew || this.#subject === "people") return false;
    return namesakes === "likely" || this.#subject === "places" || this.#sample.shareLike("person", "unsure") >= RARE;
  }

  /** Whether what passes a checksum here does so by chance. */
  #isNumbering(): boolean {
    if (!this.#sample.isVaried) return NAMES_NUMBERS.test(this.#name);
    const isNumeric = NAMES_NUMBERS.test(this.#name) || this.#sample.share(/^[\d.-]+$/) >= 0.9;
    return isNumeric && this.#foundShare < 0.4;
  }

  #text(why: string): Verdict {
    return { ...verdictOfName(this.#byName), why };
  }
}
