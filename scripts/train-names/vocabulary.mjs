// Word lists written for this project.
const list = (text) => text.trim().split(/\s+/);

/** Keyed as CUE in the library's lexicon.ts. */
export const CUES = {
  title: list(
    "mr mrs ms miss mx dr prof professor sir dame rev sen gov lt sgt capt col mme mlle herr frau señor señora",
  ),
  particle: list("van von der den de del della di da dos du la le al el bin ibn ben abu ter ten"),
  label: list(`name names named called surname firstname lastname nickname author assignee reporter owner attn cc
    signed sender recipient contact cardholder holder beneficiary`),
  greeting: list("hi hello hey dear hiya congrats congratulations welcome bye goodbye"),
  closing: list("thanks regards sincerely cheers thx faithfully wishes cordially"),
  role: list(`president senator minister secretary governor mayor judge justice officer captain colonel chairman
    director manager ceo leader spokesman spokeswoman coach actor actress singer writer poet journalist doctor nurse
    dentist lawyer attorney teacher instructor agent patient customer employee colleague friend neighbour neighbor boss
    wife husband son daughter brother sister mother father mom mum dad uncle aunt cousin grandma grandpa partner
    girlfriend boyfriend pope sheikh imam ayatollah mullah rabbi pastor stylist technician detective producer`),
  verb: list(`said says told tells wrote writes asked asks replied explained added thinks wants believes argued claimed
    admitted suggested mentioned agreed recommended helped lives died married spoke knows likes loves took gave who`),
  address: list("ask tell call meet met thank invite remind ping phoned emailed interviewed hired"),
  organisation: list(`inc ltd llc llp plc corp corporation company co gmbh ag group holdings bank university college
    school institute hospital clinic foundation association society council committee agency department ministry club
    fc united airlines motors systems technologies solutions services industries partners capital energy gas power
    insurance restaurant cafe hotel inn salon spa store shop pizza grill bar records news times journal press labs
    studio studios theatre theater museum church party army award awards act international communications media`),
  place: list(`street st road rd avenue ave boulevard blvd drive square highway city town county state province river
    lake island islands bay beach valley mount mountain airport station bridge center centre stadium north south east
    west san santa los las fort port saint springs heights creek harbor rue calle suite apt`),
  technical: list(`get post put delete patch options http https info warn warning error debug trace fatal notice
    critical null true false none undefined nan exception traceback timeout mozilla gecko webkit safari chrome firefox
    linux windows macintosh android ubuntu debian nginx apache redis kafka postgres mysql docker kubernetes java python
    json xml html csv sql api url uri id uuid tcp udp ssl tls dns ssh cpu utc gmt ok admin root localhost sshd systemd
    cron sudo kernel daemon config auth bearer token lambda string boolean int const var async req res err msg src
    dst pid uid ip app db env dev prod stdout stderr username email login logout cache khtml node
    deno perl ruby php cookie header metadata meta len buf ctx tmp args argv foo baz msecs nat ldap kerberos cors`),
  calendar: list(`january february march april may june july august september october november december jan feb mar
    apr jun jul aug sep sept oct nov dec monday tuesday wednesday thursday friday saturday sunday mon tue tues wed thu
    thur thurs fri sat sun today tomorrow yesterday christmas easter halloween thanksgiving`),
  grammar: list(`i you he she it we they me him us them is are was were be been am has have had do does did not no yes
    but if so as then than when what where why how which there here would could should can please just also i'm i've
    i'll i'd don't can't didn't won't you're and or with by for to of from on about`),
  determiner: list("the a an this that these those my your his her its our their some any every each"),
  locative: list("in at near into across throughout around outside"),
  suffix: list("jr sr ii iii phd md esq"),
};

export const BRANDS = list(`Google Microsoft Apple Amazon Facebook Twitter Instagram Yahoo Netflix Spotify Uber Airbnb
  PayPal Visa Mastercard Amex Stripe Slack Zoom Skype Oracle Intel Cisco Dell Samsung Sony Nokia Nikon Canon Adobe
  Siemens Bosch Philips Toyota Honda Nissan Tesla Boeing Airbus Nike Adidas Walmart Costco Tesco Ikea Starbucks Pepsi
  Disney Reuters Verizon Comcast Exxon Chevron Pfizer Hilton Marriott Jira Jenkins Grafana Prometheus Cassandra Hadoop
  Tomcat Django Azure Aurora Athena Excel Outlook Gmail Github Xbox Nintendo Wikipedia Nasa Nato Congress Senate
  Pentagon Internet God Allah Islam Muslim Muslims Islamic Sunni Shiite Catholic Christianity Jewish Jews Hindu Buddhist
  Bible Quran Republican Republicans Democrat Democrats Taliban Hamas Hezbollah`);

export const NATIONALITIES = list(`American British European African Asian Arab Australian Canadian Mexican Brazilian
  Indian Pakistani Afghan Iraqi Iranian Israeli Palestinian Syrian Lebanese Egyptian Saudi Turkish Kurdish Russian
  Ukrainian Chinese Japanese Korean Vietnamese Thai Italian German French Spanish Irish Scottish Swiss Dutch Swedish
  Cuban Nigerian Kenyan Argentinian Colombian Soviet Latin`).flatMap((word) => [word, `${word}s`]);

export const CITIES = list(`London Paris Berlin Madrid Rome Lisbon Dublin Vienna Prague Warsaw Moscow Kyiv Athens Oslo
  Stockholm Helsinki Copenhagen Amsterdam Brussels Zurich Geneva Munich Frankfurt Hamburg Milan Venice Barcelona
  Budapest Istanbul Cairo Lagos Nairobi Dubai Tehran Baghdad Kabul Damascus Beirut Jerusalem Gaza Riyadh Karachi Delhi
  Mumbai Beijing Shanghai Tokyo Osaka Seoul Bangkok Manila Jakarta Hanoi Sydney Melbourne Auckland Toronto Vancouver
  Montreal Ottawa Calgary Chicago Boston Seattle Houston Dallas Denver Miami Atlanta Phoenix Portland Philadelphia
  Detroit Orlando Austin Vegas Hollywood Manhattan Brooklyn Manchester Liverpool Edinburgh Glasgow Oxford Cambridge
  Lima Bogota Santiago America England Scotland Wales Britain Russia Korea Vietnam Iran Syria Palestine Caribbean`);

/** Words of code and logs that the lists of software terms lack, and that are somebody's name. */
export const KEYWORDS = list(`elif elsif nargs conn nova cinder neutron glance keystone swift horizon hive spark yarn
  mesos marathon consul nomad vault celery sidekiq puma unicorn jetty netty akka solr kibana loki argo istio envoy
  dovecot exim samba avahi anacron hal kern alloc dest addr iface eth wlan mem proc cmd ack syn fin rsa sha pam`);
