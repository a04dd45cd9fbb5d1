// Sentences for the kinds of text that the corpora lack. generate.mjs fills the slots, and picks one of each (a|b).
const lines = (text) =>
  text
    .trim()
    .split("\n")
    .map((line) => line.replaceAll("¶", "\n"));

export const WITH_NAMES = lines(`
(Hi|Hello|Hey|Dear|Good morning|Thanks|Thank you|Welcome back|Sorry)(,|) {first}(,|!|.| -|:)
(Dear|Hello|Attn:|Good afternoon) {person}(,|:)
(Thanks|Regards|Best|Best regards|Kind regards|Sincerely|Cheers|Love|Take care|Yours|Talk soon)(,|.|!|)(¶|¶¶| ){person}
(Let me know what you think.|See you then.|Call me if you need anything.|Is that all right?)(¶|¶¶| |¶-|¶- ){first}
{first}(,|:| -|)
{first}
{full}
{first}(,| -|:) (can you|could you|please|did you|I will|we should|here is the|attached is the) {word} (it|this|today).
{full}¶({job}|{org}|{number} {street}|{email})
(From|To|Cc|Sent by|Author|Assignee|Reviewed-by|Signed-off-by|Owner|Contact): {full}( <{email}>|; {full}|, {full}|)
("{full}"|{full}) <{email}> (on|wrote on|) {date}
{full}( on|¶| -|) {date} {time}
On {date}, {full} wrote:
(My name is|my name is|My name's|Her name is|His name was|The name is|I go by|Call me|They call me) {any}(.|,| and I need help.|)
(I am|I'm|This is|It's|You are speaking with) {person}( from {org}|, your {role}| here|.)
(Name|Full name|First name|Last name|Surname|Customer|Patient|Cardholder|Employee|Passenger|Bill to|name)(:|: |: | = ){any}
(What is your|Please give your|Can I have the) (last |first |full |)name?( |¶){any}
(My|Her|His|The) (last|first|middle|maiden|family) name is {last}(.|, not {last}.)
(We|They|She) (named|called) (him|her|the baby|their child) {person}.
(A|The) (man|woman|boy|girl|student|{role}) (named|called|known as) {any} (came in|answered|was there).
{title} {last}( is| was| has| will see you|'s office is| and the staff were) (great|here|available|very kind|late).
(I saw|Please see|Ask for|We thank|Booked with|I recommend) {title} {person}(.| today.| at {org}.)
(My|Our|Her|His|The|Their) {role}(,|) {person}(,|) (is|was|has|did|will|said|lives in {town} and) {word}.
{Role} {person} (said|has|will|was|met|visited|denied) (the|a|that) {word}.
{person} (said|says|told me|wrote|asked|thinks|mentioned|explained|agreed|knows|believes) (that|it|we|the) {word}.
{person} (is|was) (a|an|the|our|my|very|so|always) ({role}|{word}|helpful|friendly|professional|best).
{person} (lives|works|was born|grew up|studied|died|stayed) (in {town}|at {org}|at {number} {street}|on {date}).
{person} (will|has|had|can|did not|and I|and his team|and her {role}) {word} the {word}.
"(It is|We are|That was) {word}(,"|",) (said|says|wrote|according to) {person}(.|, a {job} at {org}.)
(Please|Can you|I will|You should|Just) (ask|tell|call|contact|email|meet|thank|remind|invite|cc|see) {person} (about it|today|at {number}|if needed|for details).
I (spoke|talked|met|checked|worked|had lunch|agree|went) with {person}( and {person}|) (yesterday|about the {word}|in {town}|on {day}).
(Send|Forward|Give|Transfer|Ship|I sent|Assign) (it|this|the {word}|the money|a copy) to {person}(.| and {person}.| by {day}.)
(A note|A message|An email|A call|A gift|Feedback) (from|for) {person}(.|:| arrived.)
(Written|Directed|Posted|Approved|Created|Signed|Reported|A book|A song|Photo|Updated) by {full}(.| on {date}| and {full}|)
(This is|I have|Here is|We used|I like|Check) {person}'s (address|account|card|idea|book|office|{word}).
{person}'s ({word}|{role}|phone number|email) (is|was|has) {word}.
(Attendees:|Present:|Starring|The team is|With|Thanks to|Guests include) {full}, {full}(,|) and {full}.
{first}(, {first}|) (and|&|or) {first} (are|were|will be|went) (here|there|{word}|in {town}).
({time} |[{time}] |){person}: (hi|ok|I think so|thanks|can you check|Yes|What about it)
{time} (INFO|WARN|info) (user|customer|User|login for|order placed by|password reset for|invoice mailed to) {full} (logged in|from {ip}|id={number}|)
\\{"(name|user|customer|author|owner|fullName|value)":( |)"{full}","(city|place)":"{town}"}
{number}(,|;|	){full}(,|;|	)({email}|{town}|{date})
{number},{first},{last},{email},{town}
(Name: |Patient: |To: |){last}, {first}( <{email}>|; {last}, {first}|)
(Thanks|cc|Ping|Over to|) @{full}( for the {word}|, can you look?| please review)
(Ask|Invite|Owners:|Hi|Check with) {first}/{first}(,| about it.|)
{full}(@|/){Word} (wrote|on {date}|{time})
{full}(,| \\(| -) ({job}|{number}|{town}|who {word})
`);

export const WITHOUT_NAMES = lines(`
(I live|We are|She works|He was born|It happened|The office is|We stayed|Best {word}|They arrived) (in|near|outside) {town}(.|, {country}.| now.)
(We flew|I moved|Trains run|Shipping|They went|Welcome) (to|from) ({town}|{country})( to {town}|.| last {month}.)
({town}|{country}) (is|has|was) (a|the|no) (large|small|nice|{word}) (city|town|country|place|{word}).
({city}|{country}|{city}, {country}|{brand}|{org})
(City|Location|Country|Region|Office|Destination): ({town}|{country})
(I work|She is a {job}|We bought it|He interned|I have an account) (at|for|with) ({org}|{brand})(.| in {town}.)
({org}|{brand}) (announced|reported|sells|is|has|said|provides|released) (a|the|its) {word}.
(The|A|Our|My|This) ({brand}|{nationality}|{town}|{thing}) {word} (is|was|has) {word}.
(I|We) (use|installed|ordered|tried|love|bought) (the |a |some |)({brand}|{thing})(.| and {thing}.| today.)
(Go to|It is at|Address:|Deliver to) {number} {street}(, {town}|.|)
(See you|Due|It starts|Closed|Updated) (on {day}|in {month}|on {month} {number}|next {day}|by {month}|{date}).
({day}, |){month} {number}(, 2019| {time}|)
{Word}( {Word}|)( {Word}|)(.|!|:|)
(Great|Good|Best|Very|Nice|Bad|Excellent|Friendly|New) ({Word}|{word})(!|.| {Word}|)
{Word} (the|a|your|this|is|are|and|of|to) {word} {word}.
(Subject:|Re:|See the|Open the|Click|Read the) {Word} {Word}( for {month}|.|)
(Will|May|Mark|Bill|Grant|Hope|Chase|Sue) (you|the|this|it|them|we) {word}(?|.)
(Hi|Hello|Hey|Dear|Thanks|Thank you) (all|All|team|Team|there|everyone|Customer|Sir|guys|again|Support)(,|!|.)
(Thanks|Regards|Best regards|Cheers),¶(The {Word} Team|{Word} Support|{org}|{job})
(id,|Id,|ID,|){Word},{Word},(First Name,Last Name|Name|Full Name|Email),{Word} {Word},(City|Status|Date)
{number},{Word},{city},{country},{number}
{time} (INFO|WARN|ERROR|DEBUG|[info]|[Error]) ({Word}|{Tech}|{brand}) ({word}|{Word}|{tech}) (failed|started|{word}|{tech}={number})
{month} {number} {time} {tech} {tech}[{number}]: (Started|Stopping|Accepted|Failed|Reached target) ({Word} {Word}|{word} for {tech}|{Tech} {Word})
\\{"({word}|{tech}|{short})":"({Word}|{word}|{Tech}|{city}|{brand}|{word} {word})","({short}|{tech}|max|min)":{number}}
(const|let|class|import|new|return|public|def|throw new|type) ({Word}|{short}|{Tech})( = {short};|\\();| \\{| from {short})
({short}|{tech}|max|min) ({short}|{word}|{number})(:|) ({number}|{word}|{short})
(var|let|const|int|for|if|while|function|return) (\\(|){short}( = {short}|, {short}|: {tech}| in {word}| < {number})(;| \\{|,|)
{word}\\({short}(, {short}|, '{short}'|, {acronym}|)(;| \\{|)
(// |# |/* |- |)({acronym}|{Tech}|{Word}) ({acronym}|{word}|{tech}) ({word}|{acronym}|{Word})
(The|Use|Set the|Invalid|Missing|See|Sent by|Check with) {acronym} ({word}|header|is {word}|and {acronym}|says)(.|:|)
({acronym}|{short}|{Tech})(: |, | = |	)({acronym}|{number}|{Word}|'{short}')(,|;|)
(Loading|Unpacking|Installing|Starting|Removing|Connecting to|Running) ({short}|{tech}|{brand}|{acronym}) (...|{number}|on {ip})
{foreign} {foreign} {foreign} {foreign}(,|) {foreign} {foreign}.
`);
