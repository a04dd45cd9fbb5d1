// Words of other languages that say something about their neighbours, written for this project.
// Russian nouns are listed in one form, as the tagger finds the others.
const list = (text) => text.trim().split(/\s+/);

/** Keyed as ROLE in the library's lexicon.ts. */
export const FOREIGN_ROLES = {
  ordinary: list(`gott gud deus dios dieu бог господь земля интернет weihnachten ostern natal páscoa jul påsk`),
  place: list(`москва петербург киев париж лондон берлин рим вена прага варшава пекин вашингтон йорк стамбул афины
    англия британия шотландия корея сибирь крым кавказ урал волга дунай кремль калифорния техас запад восток север юг
    lissabon lisboa londres moskau moscou moskva moscú rom roma wien prag warschau peking pequim brüssel bruxelas
    bruxelles bryssel münchen köln københavn köpenhamn göteborg porto nova iorque york amerika großbritannien
    jylland fyn sjælland norden`),
  title: list(`herrn fräulein doktor präsident präsidentin kanzler kanzlerin bundeskanzler minister ministerin könig
    königin kaiser prinz prinzessin papst bürgermeister kollege kollegin kunde kundin patient patientin sprecher
    sprecherin autor autorin trainer chef direktor general senator namens heiße heißt liebe lieber
    hr fru frøken fröken kong kung dronning drottning prins statsminister formand ordförande borgmester direktør
    president præsident hedder heter kære hej meneer mevrouw dhr mevr heet
    sr sra srta dra senhor senhora dona dom doutor doutora presidente ministro ministra deputado deputada senador
    governador prefeito rei rainha papa padre técnico treinador diretor director secretário juiz advogado cliente
    chamo don doña llamo diputado rey reina monsieur madame mademoiselle appelle signor signora dott chiamo pan pani
    господин госпожа гражданин гражданка товарищ президент министр премьер король королева царь император принц князь
    генерал сенатор губернатор мэр профессор доктор директор клиент клиентка пациент пациентка сотрудник писатель
    режиссер актер актриса папа лорд сэр мистер миссис зовут уважаемый уважаемая`),
  verb: list(`sagte sagt erklärte erklärt schrieb schreibt meinte meint betonte fragte starb siger sagde fortæller mener
    skriver forklarer säger sade berättar menar zei zegt vertelt disse diz afirmou afirma declarou explicou explica
    contou falou dijo dice afirmó explicó déclaré déclare explique detto spiega powiedział mówi
    сказал сказала заявил заявила говорит отметил отметила сообщил сообщила написал написала пишет считает добавил
    добавила рассказал рассказала объяснил родился родилась умер умерла позвонил позвонила`),
  locative: list(`in im ins aus nach i på em na nas en à в во на из около`),
  determiner: list(`der die das dem den des ein eine einer eines einem einen zum zur vom beim am dieser diese dieses
    seine seiner ihre ihrer um uma un una une het een ett`),
  body: list(`universität straße platz verlag partei kirche ministerium universidade universidad université università
    universitet instituto institut banco partido ministério ministerio câmara conselho comissão associação fundação
    teatro museu museo escola igreja rua avenida praça estádio hospital grupo companhia são santo rio vila estados
    união república nacional kommune gade gatan vej selskab
    университет институт компания банк партия улица проспект площадь город река остров море озеро гора область район
    штат республика империя союз совет музей театр церковь газета журнал группа организация федерация`),
};
