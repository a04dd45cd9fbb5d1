import { rmSync } from "node:fs";
import { describe, expect, onTestFinished, test } from "vitest";
import { denyPii, redactPii } from "../../../lib/index.ts";
import { runTransform } from "../../../lib/testing/index.ts";
import { makeFolder, refract } from "../../support/project.ts";

const redact = async (text, options = {}, request = {}) =>
  String((await runTransform(redactPii(options), text, { key: "a.csv", ...request })).body);
const table = (header, rows) => `${header}\n${rows.join("\n")}\n`;
const listOf = (text) => text.split(", ");

describe("a field's name", () => {
  const VALUES = {
    NAME: "zzyx",
    DATE_TIME: "17.03.84",
    PHONE: "5550142",
    ADDRESS: "74103",
    PASSWORD: "tulipbarn",
    SSN: "412559087",
    NATIONAL_ID: "AB4471",
    TAX_ID: "AB4471",
    PATIENT_ID: "AB4471",
    INSURANCE_ID: "AB4471",
    SECRET: "a1".repeat(400),
  };

  test.each(
    Object.entries({
      NAME: "custfirstname, FRST_NM, Billing Name, name_last, What is your first name?, Last name (required), Name of patient, Kundenname, Nombre del cliente, Prénom, nome_cliente, Cognome, Achternaam, Nazwisko, Soyadı, Фамилия, Имя клиента, 客户姓名, 氏名, 성명, اسم العائلة, उपनाम, Nama Lengkap",
      DATE_TIME:
        "BIRTH_DT, Date_of_Birth__c, Date of birth (DD.MM.YYYY), Geburtsdatum, Date de naissance, Data de nascimento, Дата рождения, 生年月日, 생년월일, تاريخ الميلاد, जन्म तिथि, জন্ম তারিখ",
      PHONE:
        "PHONE_NBR, phone_home, homephone2, Telefonnummer, Número de teléfono, Celular, Номер телефона, 手机号码, 電話番号, 전화번호, رقم الهاتف",
      ADDRESS: "ZIP_CD, ZIP / Postal, MailingPostalCode, PLZ, Código postal, CEP, 邮编",
      PASSWORD: "PSWD, Kennwort, Contraseña, Mot de passe, Пароль, 密码, DB_PASS",
      SSN: "SSN__c, SSNNumber, soc_sec_no",
      NATIONAL_ID: "National ID, CPF, PESEL, 身份证号, СНИЛС",
      TAX_ID: "Steuer-ID, Codice fiscale, ИНН, tax_number",
      PATIENT_ID: "MRN, patientId",
      INSURANCE_ID: "Medicare number, policy_no",
      SECRET: "token, id_token, privateKey, Authorization",
    }),
  )("stands for %s", async (type, names) => {
    for (const name of listOf(names))
      expect(await redact(table(`n,${name}`, [`1,${VALUES[type]}`]))).toBe(table(`n,${name}`, [`1,[${type}]`]));
  });

  test("marks a secret of any length in running text", async () => {
    const token = "a1".repeat(1500);
    expect(await redact(`x hmac_key=${token} y jwt: "${token}"`, {}, { key: "a" })).toBe(
      'x hmac_key=[SECRET] y jwt: "[SECRET]"',
    );
  });

  test.each([
    ["Produktname", "zzyx"],
    ["Nombre del producto", "zzyx"],
    ["商品名", "zzyx"],
    ["filename", "zzyx"],
    ["number of patients", "12345"],
    ["market cap", "74103"],
    ["mobile", "0.4417251"],
    ["next_token", "a1b2c3d4e5f6"],
    ["token", "walking"],
  ])("%s says nothing of %j", async (name, value) => {
    const text = table(`n,${name}`, [`1,${value}`]);
    expect(await redact(text)).toBe(text);
  });
});

describe("a verdict", () => {
  const PEOPLE = listOf("Maria Lopez, James Chen, Amara Okafor, Peter Novak, Sarah Miller, Ravi Patel, Anna Berg, Xqz");
  const AIRPORTS = listOf(
    "Thigpen, Livingston Municipal, Meadow Lake, John Wayne, Perry County, Hilliard Airpark, Memphis Memorial, Jackson Regional, Grant County, Lee Field",
  );
  const TOWNS = listOf("Austin, Carol Stream, Glen Rose, Florence, Eugene, Charlotte, Tulsa, Ann Arbor, Troy, Dover");
  // One in ten passes the card checksum.
  const ORDERS = Array.from({ length: 40 }, (_, n) => String(4111111111111100 + n));

  test.each(["name", "owner", "c7"])("takes a column of people called %s whole", async (name) => {
    const rows = (names) => names.map((person, n) => `${n},${person}`);
    expect(await redact(table(`n,${name}`, rows(PEOPLE)))).toBe(table(`n,${name}`, rows(PEOPLE.map(() => "[NAME]"))));
  });

  test.each([
    [
      "airports",
      table(
        "name,city,zip,latitude",
        AIRPORTS.map((name, n) => `${name},${TOWNS[n]},7410${n},31.9537${n}`),
      ),
    ],
    ["penguins", table("species,island", ["Adelie,Biscoe", "Gentoo,Torgersen"])],
    [
      "orders",
      table(
        "order_id,c2",
        ORDERS.map((id) => `${id},${id}`),
      ),
    ],
    ["versions", table("n,version", ["1,10.2.14.7"])],
  ])("leaves a table of %s alone", async (_, text) => {
    expect((await runTransform(denyPii(), text, { key: "a.csv" })).untouched).toBe(true);
  });

  test.each([
    ["ana@example.org", "[EMAIL]"],
    ["4111 1111 1111 1111", "[CREDIT_DEBIT_NUMBER]"],
    ["sent to Maria Lopez", "sent to [NAME]"],
  ])("of things still lets %j be found", async (value, expected) => {
    const rows = (last) => [...TOWNS, last].map((town, n) => `${n},${town}`);
    expect(await redact(table("n,city", rows(value)))).toBe(table("n,city", rows(expected)));
  });

  test("takes cards that are no accident", async () => {
    const cards = table("n,c2", Array(10).fill("1,4111111111111111"));
    expect(await redact(cards)).toBe(cards.replaceAll("4111111111111111", "[CREDIT_DEBIT_NUMBER]"));
  });

  test("knows the detector's labels", async () => {
    expect(await redact("n,iqama\n1,2412559087\n")).toBe("n,iqama\n1,[NATIONAL_ID]\n");
  });

  test("is reported, with a policy that gives the same output", async () => {
    const text = "Last name,city,dob,note\nzzyx,Austin,1984,fine\n";
    const dir = makeFolder({ "a.csv": text });
    onTestFinished(() => rmSync(dir, { recursive: true }));
    const { stdout: output, stderr } = await refract(dir, ["run", "redact-pii", "a.csv", "--report"]);
    const [, rows, policy] = stderr.split("\n\n");
    expect(rows).toMatch(
      /^Field +Verdict +Why\nLast name +NAME +\w.*\ncity +things .*\ndob +DATE_TIME .*\nnote +text /,
    );
    const options = JSON.parse(`{${policy.slice(policy.indexOf("\n"))}}`);
    expect(options).toEqual({ fields: { "Last name": "NAME", dob: "DATE_TIME" } });
    expect(await redact(text, { ...options, types: ["EMAIL"] })).toBe(output);
  });

  test.each([
    ["name", true, "Ana Smith"],
    ["$.name", false, "[NAME]"],
  ])("that keeps %s warns if the path matches several fields", async (path, warns, nested) => {
    const dir = makeFolder({ "a.json": '{"name":"Blue Mug","customer":{"name":"Ana Smith"}}' });
    onTestFinished(() => rmSync(dir, { recursive: true }));
    const payload = JSON.stringify({ pii: { fields: { [path]: "keep" } } });
    const { stdout, stderr } = await refract(dir, ["run", "redact-pii", "a.json", "--report", "--payload", payload]);
    expect(JSON.parse(stdout)).toEqual({ name: "Blue Mug", customer: { name: nested } });
    expect(stderr.includes(`Warning: "${path}" in fields keeps several fields`)).toBe(warns);
  });

  test("takes coordinates only beside people", async () => {
    expect(await redact("user_id,lat\n7,36.153981\n")).toBe("user_id,lat\n7,[ADDRESS]\n");
    expect(await redact("depth,lat\n7,36.153981\n")).toBe("depth,lat\n7,36.153981\n");
  });

  test("holds past the first window, whatever the chunks", async () => {
    const text = table("n,phone", [...Array(9000).fill("1000,9185550142"), "1,ask at the desk", "2,n/a"]);
    for (const chunkSize of [4099, 1e6])
      expect(await redact(text, { types: ["PHONE"] }, { chunkSize })).toMatch(/\n1,\[PHONE\]\n2,n\/a\n$/);
  });
});

test.each([
  ["an email", "ann@example.org", "[EMAIL]"],
  ["a card", "4111 1111 1111 1111", "[CREDIT_DEBIT_NUMBER]"],
  ["a labelled value", "ssn=412559087", "ssn=[SSN]"],
  ["an escaped email", "ann%40example.org", "[EMAIL]"],
  ["a sentence", "a gift for Maria Lopez", "a gift for [NAME]"],
])("%s is found far down a table with no free text", async (_what, stray, replaced) => {
  const table = (email, odd) => {
    const row = (_, at) => `${at},${email(at)},${at === 7000 ? odd : "kettle"},${at / 4},2026-02-01,true\n`;
    return `id,email,product,price,day,paid\n${Array.from({ length: 9000 }, row).join("")}`;
  };
  const { text } = await runTransform(
    redactPii(),
    table((at) => `user${at}@example.org`, stray),
    { key: "a.csv" },
  );
  expect(text).toBe(table(() => "[EMAIL]", replaced));
});

test.each([
  ["people.tsv", ";", undefined],
  ["people.tsv", ",", undefined],
  ["people", ",", "text/tab-separated-values"],
  ["people", ",", "application/json"],
  ["people.xml", ";", undefined],
])("a table keeps its columns though it is called %s and parted by %s, as %s", async (key, delimiter, contentType) => {
  const rows = (born) => `id,dob,total\n1,${born[0]},12\n2,${born[1]},18\n3,${born[2]},7\n`.replaceAll(",", delimiter);
  const stored = rows(["1984-03-07", "1991-11-23", "1975-01-02"]);
  const { text } = await runTransform(redactPii(), stored, { key, headers: { contentType } });
  expect(text).toBe(rows(Array(3).fill("[DATE_TIME]")));
});
