// The words of field names, in the English that `kinds.ts` is written in. Entries are parted by commas.
// To add a language, add its words here, and a header in that language to test/transforms/pii/columns.test.ts.

export const GLOSSARY: Readonly<Record<string, string>> = {
  name: "nm, nme, nombre, nombres, nome, nom, naam, namn, navn, nama, isim, adı, tên, имя, название, 名, 名称, 名字, 名前, お名前, 이름, الاسم, اسم, नाम, নাম",
  "full name":
    "nombre completo, nombre y apellidos, nome completo, nom complet, nominativo, vollständiger name, nama lengkap, ad soyad, adı soyadı, họ tên, họ và tên, фио, ф и о, полное имя, 姓名, 氏名, フリガナ, 성명, الاسم الكامل, पूरा नाम",
  "first name":
    "fname, fst name, vorname, prénom, prénoms, primer nombre, primeiro nome, voornaam, förnamn, fornavn, imię, nama depan, الاسم الأول, पहला नाम, प्रथम नाम",
  "middle name": "mname, segundo nombre, отчество, patronymic",
  "last name":
    "lname, nachname, familienname, geburtsname, nom de famille, nom de naissance, apellido, apellidos, apellido paterno, apellido materno, sobrenome, apelido, cognome, achternaam, efternamn, efternavn, etternavn, nazwisko, soyad, soyadı, nama belakang, фамилия, прізвище, 姓, 姓氏, 苗字, 성, اسم العائلة, اللقب, उपनाम, अंतिम नाम, পদবি",
  dob: "d o b, bday, bdate, geburtsdatum, geburtstag, geb datum, date de naissance, né le, née le, birth time, date naissance, fecha de nacimiento, fecha nacimiento, fecha nac, nacimiento, data de nascimento, nascimento, data di nascita, data nascita, geboortedatum, födelsedatum, data urodzenia, doğum tarihi, tanggal lahir, ngày sinh, дата рождения, день рождения, 出生日期, 出生年月, 生日, 生年月日, 誕生日, 생년월일, تاريخ الميلاد, जन्म तिथि, जन्मतिथि, জন্ম তারিখ",
  phone:
    "ph, phn, telefonu, cep telefonu, telecom, telefon, teléfono, telefone, téléphone, telefoon, telepon, rufnummer, handy, mobil, móvil, celular, telemóvel, cellulare, portable, mobiel, gsm, whatsapp, no hp, điện thoại, телефон, телефона, тел, мобильный, 电话, 電話, 手机, 手機, 携帯, 전화, 휴대폰, 연락처, هاتف, الهاتف, الجوال, फोन, मोबाइल, ফোন, মোবাইল",
  email:
    "correo, correo electrónico, courriel, e posta, почта, электронная почта, 邮箱, 电子邮件, メール, メールアドレス, 이메일, البريد الإلكتروني, ईमेल",
  address:
    "addr, adr, adresse, anschrift, dirección, domicilio, endereço, morada, indirizzo, adres, adress, alamat, địa chỉ, адрес, 地址, 住址, 住所, 주소, العنوان, पता, ঠিকানা",
  street: "straße, strasse, calle, rue, rua, logradouro, straat, ulica, улица, 街道, الشارع",
  "house number": "hausnummer, hausnr, huisnummer, numero civico",
  postcode:
    "plz, postleitzahl, code postal, código postal, cep, codice postale, postnummer, postnr, kod pocztowy, posta kodu, kode pos, pincode, почтовый индекс, 邮编, 邮政编码, 郵便番号, 우편번호, الرمز البريدي, पिन कोड",
  password:
    "pswd, psswd, pword, passwort, kennwort, contraseña, mot de passe, mdp, senha, palavra passe, wachtwoord, lösenord, hasło, şifre, parola, kata sandi, mật khẩu, пароль, 密码, 密碼, パスワード, 비밀번호, كلمة المرور, كلمة السر, पासवर्ड",
  "user name": "benutzername, gebruikersnaam, логин, 用户名, ユーザー名",
  "national id":
    "cpf, rg, dni, nie, curp, rut, cédula, nir, numéro de sécurité sociale, sécurité sociale, pesel, bsn, nric, fin number, personnummer, cpr, fødselsnummer, henkilötunnus, ahv, cnp, egn, oib, rodné číslo, nik, ktp, cnic, hkid, tckn, tc kimlik, personalausweis, ausweis, sozialversicherung, снилс, 身份证, 身分證, 证件, マイナンバー, 個人番号, 주민등록번호, 주민번호, الهوية, الرقم القومي",
  "tax id":
    "tfn, nif, rfc number, cuit, cuil, nip, npwp, ppsn, steuer id, steuerid, steuernummer, steueridentifikationsnummer, codice fiscale, numéro fiscal, инн, 税号",
  "insurance id": "versichertennummer, versicherungsnummer, krankenversichertennummer, полис, омс, 社保, 医保, 保険証",
  aadhaar: "आधार",
  passport:
    "reisepass, passnummer, passeport, pasaporte, passaporte, passaporto, paspoort, паспорт, паспорта, 护照, 旅券, パスポート, 여권, جواز السفر",
  "driving licence":
    "führerschein, permis de conduire, licencia de conducir, cnh, rijbewijs, водительское удостоверение, 驾驶证, 運転免許",
  "bank account": "kontonummer, cuenta bancaria, compte bancaire, conta bancária, rekeningnummer, 银行账号, 口座, 계좌",
  card: "crd, kreditkarte, kreditkarten, karten, tarjeta, cartão, carte bancaire, карты, 银行卡, 信用卡, カード, 카드",
  number: "num, no, nr, nbr, nro, nummer, numer, número, номер, 号, 号码, 號碼, 番号, 번호, رقم, नंबर, nomor, số",
  count: "number of, num of, no of",
  of: "de, del, de la, do, da, di, du, des, della",
  customer:
    "cust, kunde, kunden, cliente, klant, клиент, клиента, 客户, 顾客, 顧客, 고객, العميل, ग्राहक, pelanggan, müşteri",
  patient: "pt, pat, paciente, paziente, patienten, пациент, пациента, 患者, 病人, 환자, المريض",
  employee: "emp, empl, mitarbeiter, empleado, funcionário, employé, сотрудник, сотрудника, 员工, 社員, 직원",
  contact: "ansprechpartner, kontakt, contacto, contato, 联系, 联系人, 担当者",
  recipient: "empfänger, destinatario, destinataire, получатель, получателя, 收件人, 收货人",
  member: "mbr",
  user: "usr, usuario, utilisateur, utente, benutzer, пользователя, 用户",
  billing: "bill, bill to, rechnungs, facturación, facturation",
  shipping: "ship to, liefer, envío, livraison, entrega, доставки, 收货",
  product: "prod, produkt, artikel, producto, produto, produit, prodotto, товар, товара, 产品, 商品, 상품",
  company: "firma, firmen, empresa, entreprise, société, azienda, компания, компании, 公司, 会社, 회사",
  city: "stadt, ort, ciudad, cidade, ville, città, stad, город, города, 城市, 都市, 도시, المدينة",
  country: "land, país, pays, paese, страна, 国家, 国",
  note: "bemerkung, notiz, kommentar, beschreibung, comentario, observaciones, descripción, descrição, commentaire, комментарий, примечание, описание, 备注, 備考",
  first: "frst, fst",
  last: "lst",
  middle: "mid, mdl",
  birth: "brth",
  date: "dt, dte",
  code: "cd",
  account: "acct, acc",
};

/** The English words into which a run such as `custfirstname` may be split, beside those above. */
export const ENGLISH: string =
  "firstname, lastname, surname, fullname, birthdate, birthday, dateofbirth, zipcode, postalcode, telephone, name, first, last, middle, full, given, family, maiden, birth, date, phone, mobile, cell, home, work, fax, email, address, street, zip, postal, code, line, password, secret, token, key, api, access, auth, private, session, ssn, dob, pwd, tax, national, passport, card, number, id, customer, client, patient, employee, contact, member, student, owner, user, billing, shipping, mailing, product, company, city, country";
