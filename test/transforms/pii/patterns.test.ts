import { describe, expect, test } from "vitest";
import { typeFilter } from "../../../lib/transforms/pii/types.ts";
import { find, unmarked } from "./marked.ts";

const byDefault = typeFilter(undefined);

/** Examples are apart by `|`, and what must be found is between `«` and `»`. */
const EXAMPLES = {
  EMAIL: `to «ana.b+x@example.co.uk».|'«o'neil@example.org»'|«zoë@bücher.example»|请发到«li@example.cn»谢谢|a,«b@example.org»,c`,
  PHONE: `«(212) 555-0123» ok|«+44 (0)20 7946 0958».|«212.555.0123 x45»|«1-800-555-0199»|«+4930901820»|«020 7946 0958»|«06.12.34.56.78»|«030/901820»|"phoneNumber":"«2125550123»"|Call me on «555 0123»|7,«212-555-0123»,8|«+1 212 555 0123»\n42|«212-555-0123» «212-555-0124»|«(212) 555-0123» «(212) 555-0124»|«212-555-0123»/«212-555-0124»|«020 7946 0958» «020 7946 0959»|tel:«+1-212-555-0123»|Phone:\n«91 234 567»|«(11) 91234-5678»|«+1 (212) 555-0123»`,
  CREDIT_DEBIT_NUMBER: `«4111 1111 1111 1111» ok|{"t":1700000123456,"c":«4111111111111111»}|«3782-822463-10005»|«4111 1111 1111 1111» 12/29|«30569309025904»|«3530111333300000»|«6759649826438453»|12 «5555 5555 5555 4444»|card no. «1234 1234 1234 1234»|«4111111111111111».0|cafe-«4111111111111111»|1,«4111111111111111»,2|«4111111111111111» «5555555555554444»`,
  CREDIT_DEBIT_CVV: `CVV: «123»|cvv2=«1234»|security code is «987»`,
  CREDIT_DEBIT_EXPIRY: `exp «12/29»|valid thru «01/2030»`,
  ADDRESS: `and your zip?\ncustomer: «74103»`,
  PIN: `my PIN is «4821».`,
  SSN: `SSN «219-09-9999» é|"ssn":"«219099999»"|social security number is «219 09 9999»|last four of your social?\ncustomer: «9087»`,
  US_INDIVIDUAL_TAX_IDENTIFICATION_NUMBER: `«912-70-1234»|ITIN «912701234»`,
  INTERNATIONAL_BANK_ACCOUNT_NUMBER: `«GB82 WEST 1234 5698 7654 32» ok|«de89370400440532013000»|«BE68 5390 0754 7034» from here|«gb82 west 1234 5698 7654 32»`,
  SWIFT_CODE: `BIC: «DEUTDEFF500»|swift code «NWBKGB2L»`,
  BANK_ACCOUNT_NUMBER: `account number «12345678»|bank_account=«000123456789»`,
  BANK_ROUTING: `routing number: «021000021»|sort code «12-34-56»`,
  IP_ADDRESS: `«10.0.0.1»:8080|at «192.168.1.20».|[«2001:db8::1»]:443|«::ffff:10.1.2.3»|ip:«2001:0db8:85a3:0:0:8a2e:370:7334»|«fe80::1»%eth0|«10.0.0.1».443|«10.0.0.1»-«10.0.0.9»|ip-«10-0-1-5».ec2.internal|ec2-«203-0-113-9».compute.amazonaws.com`,
  MAC_ADDRESS: `«00:1A:2b:3c:4d:5e»|mac:«aa-bb-cc-dd-ee-ff»|«001a.2b3c.4d5e»`,
  DRIVER_ID: `driver's license number is «D123-4567-8901».|driversLicense: «A1234567»|DL# «12345678»`,
  PASSPORT_NUMBER: `passport_no=«X1234567» ok|Passport: «C01X00T47»`,
  LICENSE_PLATE: `license plate «7ABC123» was seen|number plate: «AB12 CDE»|plate «ABC-1234»`,
  VEHICLE_IDENTIFICATION_NUMBER: `«1HGCM82633A004352»|VIN «WVWZZZ1JZXW000001»`,
  CA_HEALTH_NUMBER: `health card «1234-567-890-AB»`,
  CA_SOCIAL_INSURANCE_NUMBER: `SIN «046 454 286»|«130-692-544»`,
  IN_AADHAAR: `«2341 2341 2346»|aadhaar «234123412346»`,
  IN_NREGA: `«RJ-27-001-002-003/45»`,
  IN_PERMANENT_ACCOUNT_NUMBER: `«ABCPE1234F»`,
  IN_VOTER_NUMBER: `voter id «ABC1234567»`,
  UK_NATIONAL_HEALTH_SERVICE_NUMBER: `NHS number «9434765919»|«401 023 2137»`,
  UK_NATIONAL_INSURANCE_NUMBER: `«AB 12 34 56 C»|«AB123456C»`,
  UK_UNIQUE_TAXPAYER_REFERENCE_NUMBER: `UTR «12345 67890»`,
  AWS_ACCESS_KEY: `«AKIAIOSFODNN7EXAMPLE»`,
  AWS_SECRET_KEY: `aws_secret_access_key = «wJalrXUtnFEMI/K7MDENG/bPxRfiCYEXAMPLEKEY»|AKIAIOSFODNN7EXAMPLE,«wJalrXUtnFEMI/K7MDENG/bPxRfiCYEXAMPLEKEY»`,
  PASSWORD: `"password":"«two words»"|postgres://ana:«p@ss»@db/x|Pwd=«a&b»;Server=x|my password is «hunter2».|{"password":«12345»}|DB_PASS=«abc»|<password>«abc»</password>|?password=«abc»&next=1|curl -s -u app:«tulip» x|mysql -u app -p«tulip» db|Пароль: «tulip»|Contraseña=«tulip»|password=«${"x".repeat(3000)}»`,
  USERNAME: `username: «ana_b»|thanks @«ana_b»|user=«ana» ok`,
  AGE: `«42» years old|aged «7»|a «35»-year-old`,
  URL: `(«https://example.org/a?b=1»).|«www.example.org», and|see «my-shop.example.co.uk/x»|a,«http://example.org/x»,b`,
  DATE_TIME: `«2025-03-04T09:00:00.123Z»|on «Tuesday»|«March 4th, 2025» ok|«4 Mar 2025 at 9:30 pm»|«3/4/25»|«04.03.2025»|since «1999»|[«10/Oct/2025:13:55:36 +0000»]|at «5pm»`,
  DATE_OF_BIRTH: `born on «4 March 1985».|DOB: «03/04/1985»|"dateOfBirth":"«1985-03-04»"|born in Oslo on «May 4, 1985»|birthday is «June 5»|D.O.B. «4.3.1985»|born in «1985»|date of birth?\nAna: «03/17/1984»|geboren am «17.03.1984»`,
};

describe.each(Object.entries(EXAMPLES))("%s", (type, examples) => {
  test.each(examples.split("|"))("is found in example %#", (example) => {
    const { text, expected } = unmarked(example);
    expect(find(text, (wanted) => wanted === type)).toEqual(expected);
    expect(find(text, () => false)).toEqual([]);
  });
});

test.each([
  "06 39 98 01 42",
  "070-123 45 67",
  "655 50 01 42",
  "532 555 01 42",
  "8 955 555-01-42",
  "95550 01420",
  "138 5550 0142",
  "11 95550-0142",
  "347 555 0142",
  "55 5550 0142",
  "555 014 200",
  "13855500142",
  "07700900142",
  "91 555 01 42",
  "89555550142",
  "20 55 01 42",
  "9555 0142",
])("%s is a phone number without a label", (number) => {
  expect(find(`Thanks, ${number} is best after six.`, byDefault)).toEqual([number]);
});

test.each(["Téléphone : ", "Телефон ", "手机号码:", "Telefon "])("%j is a phone's label", (label) => {
  expect(find(`${label}5550142`, byDefault)).toEqual(["5550142"]);
});

test.each([
  "a total of 555 014 200, then 612 345 678 EUR, and order 13855500142",
  "listening on 0.0.0.0:2181, 127.0.0.1:80 and [::1]:80, mask 255.255.255.0",
  "Package_for_KB100~31bf~amd64~~6.1.1.0",
  'blk_-4111111111111111110 trace_id=4111111111111111 {"orderId":4111111111111111}',
  "1700000123456 1700000123",
  "550e8400-e29b-41d4-a716-501800000009",
  "12345678-1234-4123-8123-123456789012",
  "da39a3ee5e6b4b0d3255bfef95601890afd80709",
  "2025-03-04 09:00",
  "call at 04.03.2025 09:00",
  "version 1.2.3.4, v10.2.3.4, 1.2.3.4.5, Chrome/120.0.0.0",
  "order 112-1234567-1234567, ORD-2025-000123",
  "$1,234,567.89 and 12 345 678 and 0.4111111111111111 and +12.3456789",
  '[10/Oct/2025:13:55:36 +0100] "GET / HTTP/1.1" 200 1234567 532',
  "4111,1111,1111,1111\n212\n555\n0123",
  '{"phone":null,"id":2125550123,"password":null,"passport":"","n":1234567}',
  "name,password,phone\n1234567,b,c",
  "std::vector Face::add logo@2x.png lodash@4.17.21",
  "The password is required. A swift response. Passport control at 10. The plate is 12 inches.",
  "4111 1111 1111 1112",
  "51.5073509 -0.1277583",
  "0.000 0.001 0.000 200 200 340 3660",
  `"GET / HTTP/1.1" 304 512 1024`,
  "[app-1.2.3.4.jar:1.2.3.4] Linux/5.10.0.1 react@18.2.0.min.js user@1000.service",
])("nothing is found by default in %j", (text) => {
  expect(find(text, byDefault)).toEqual([]);
});

test("a phone number does not hide the card after it", () => {
  expect(find("+47 21 23 45 67 4111 1111 1111 1111", byDefault)).toContain("4111 1111 1111 1111");
});

// Quadratic work on a quarter of a megabyte would outlast the test's time limit many times over.
test.each(
  "1|1 |1.|1-|a.|a-|a@|@|a:|:|(1)|+1 |a://|pwd=|pwd='|pin no |born in |aB|GB82 |may |é@|eyJ-|token=|token=a|cookie=a|sk-|-----BEGIN PRIVATE KEY-----|mrn |curl |тел|$6$|sid=".split(
    "|",
  ),
)("gets to the end of %j repeated", (unit) => {
  const text = `${unit.repeat(2 ** 18 / unit.length)}\n ana@example.org`;
  expect(find(text, () => true)).toContain("ana@example.org");
});
