package rangefile

// The words of column names, in English, the main European languages, Korean,
// Chinese and Japanese. They are matched as their letters alone, in lower case
// and with no accents. "Model" is no word for a template in any language, since
// lists use it for the radio's model.
const (
	owner = `(?:device|radio|ue|terminal|handset|modem|lte|phone|mobile|equipment|gerate?|geraete?|primary|second(?:ary)?|main|sim|esim|slot|` +
		`toestel|apparaat|laite|laitteen|enhet|단말기?|기기|设备|設備|终端|終端|手机|端末|機器)?`
	ownerAfter = `(?:(?:de|du|del|dell|do|da)?l?(?:device|radio|terminale?|appareil|equipo|equipamento|dispositivo|aparelho|urzadzenia|zarizeni|устройства|терминала)|` + //nolint:misspell // French
		`(?:sim)?slot|sim|esim|principale?|secondaire|secundario|secondario|primario|primary|secondary)?`
	numberWord = `(?:n|no|nr|nro|num|number|nummer|numero|numer|numar|cislo|szam|code|codigo|codice|kod|koodi|tunnus|numara(?:s[ıi])?|номер|код|αριθμος|번호|号码|號碼|号|號|码|碼|编号|番号|コード)`
	imeiName   = owner + `(?:` + numberWord + `(?:de?|di|do)?)?(?:imei(?:sv)?|国际移动设备识别码|串号|단말기식별번호|端末識別番号)` + rangeWord + `?` + numberWord + `?s?` + ownerAfter
	snrName    = `snr(?:range)?s?`
	serialName = `(?:sn|serial` + numberWord + `?s?|serien?` + numberWord + `|` + numberWord + `?(?:de|di)?serie|seriale|matricola|` + numberWord + `seryjny|seriovecislo|sarjanumero|` +
		`серийныйномер|일련번호|시리얼(?:번호)?|序列号|序列號|シリアル(?:番号|ナンバー)?|製造番号)`
	rangeWord = `(?:ranges?|bereich|plage|rango|intervall?o?|faixa|bereik|reeks|zakres|rozsah|alue|диапазон|범위|范围|範圍|範囲|号段)`

	fromWord = rangeWord + `?(?:first|start|starting|begin|from|low|lower|lowest|min|von|ab|erste|anfang|beginn|de|du|debut|premier|` +
		`desde|inicial|inicio|primer[oa]?|da|dal|iniziale|inizio|primo|primeiro|van|vanaf|eerste|od|pierwszy|poczatkowy|prvni|fran|fra|forsta|første|alku|ensimmainen|` +
		`от|с|начальный|первый|начало|απο|시작|첫|起始|开始|開始|起|先頭|から)`
	toWord = rangeWord + `?(?:last|end|ending|stop|to|high|higher|highest|upper|max|bis|letzte|ende|a|au|fin|dernier|` +
		`hasta|final|ultim[oa]|al|finale|fine|ate|fim|tot|tm|laatste|einde?|do|ostatni|koncowy|posledni|till?|sista|sidste|siste|slut+|loppu|viimeinen|` +
		`до|по|конечный|последний|конец|εως|종료|끝|마지막|结束|結束|截止|终止|止|終了|最終|まで)`

	templateName = `(?:config|configuration)?template(?:name|id)?|(?:konfigurations)?vorlage|gabarit|modeledeconfiguration|plantilla(?:deconfiguracion)?|` +
		`modellodiconfigurazione|modelodeconfigura(?:cao|cion)|sjabloon|szablon|sablona?|sablon|mall|skabelon|mal|mallipohja|шаблон|προτυπο|템플릿|模板|範本|テンプレート`
	noteName = `notes?|comments?|remarks?|notiz(?:en)?|(?:be|an)merkung(?:en)?|kommentare?r?|remarques?|commentaires?|notas?|comentarios?|observación(?:es)?|observac(?:ao|oes)|` +
		`comment[oi]|osservazioni|opmerking(?:en)?|notitie|uwagi|komentarz|poznamk[ay]|anteckning(?:ar)?|bem[æe]rkning(?:er)?|merknad(?:er)?|huomautus|kommentti|megjegyzes|` +
		`примечани[ея]|комментарий|비고|메모|备注|備註|備考|メモ`

	newWord = `(?:new|replacement|neue?[rs]?|nouvel|nouveau|nuevo|nuovo|novo|nieuwe?|nowy|nove|nytt?|uusi|новый|신규|새|新しい|新)`
	// otherWord says that a column or a sheet holds other radios than those to register.
	otherWord = `(?:old|former|previous|prev|prior|replaced|replaces|returned|returns?|rma|faulty|defective|swapped|retired|` +
		`alte?[rs]?|altgerate?|bisherige?r?|vorherige?r?|ersetzte?r?|retouren?|ruckgabe|defekte?r?|ancien(?:ne)?s?|remplaces?|retours?|retournes?|precedente?|` +
		`antiguos?|anterior|viejo|sustituidos?|reemplazados?|devueltos?|devolucion(?:es)?|vecchio|sostituit[oi]|res[oi]|antigo|substituidos?|devolvidos?|` +
		`oude?|vorige?|vervangen|stary|poprzedni|zwroty?|stare|gammal[t]?|gamla|gammel|vanha|старый|прежний|возврат|이전|기존|반품|반납|구|旧|舊|原|退货|返品|返却|交換前)`
)

// In order: the first that matches gives the role.
var roleNames = []struct {
	role    role
	pattern string
}{
	{roleRange, `(?:imei)?` + rangeWord + `|` + rangeWord + `(?:de?|di)?imeis?`},
	{roleIMEI, imeiName + `|imeimeid|meidimei|imeiimei(?:sv)?`},
	{roleInstance, owner + `(?:(?:sip)?instance(?:id)?(?:urn)?|instanzid|(?:id|identifiant)d?instance|id(?:de)?instancia|idistanza|인스턴스id|实例id|インスタンスid|uuid|(?:imei)?urn)`},
	{roleFirst, beside(fromWord, imeiName)},
	{roleLast, beside(toWord, imeiName)},
	{roleNewIMEI, beside(newWord, imeiName)},
	{roleOthers, beside(otherWord, imeiName)},
	{roleTAC, `(?:imei|` + numberWord + `)?tac` + numberWord + `?s?|typeallocationcode(?:tac)?|tactypeallocationcode`},
	{roleSNR, `(?:imei)?snr|serialnumbersnr|snrserialnumber`},
	{roleLow, beside(fromWord, snrName)},
	{roleHigh, beside(toWord, snrName)},
	{roleTemplate, templateName},
	{roleNote, noteName},
	{roleSerial, serialName},
	{roleSerialFrom, beside(fromWord, serialName)},
	{roleSerialTo, beside(toWord, serialName)},
	{roleFrom, fromWord},
	{roleTo, toWord},
	{roleProfile, `profile?`},
	{roleDescription, `description|beschreibung|descripción|descrizione|descricao|omschrijving|opis|описание|설명|描述|説明`},
	{roleQuantity, `qty|quantity|count|units|pcs|anzahl|menge|stuck(?:zahl)?|quantité|qte|cantidad|quantita|quantidade|aantal|ilosc|antal|количество|수량|数量|數量|台数`},
	{roleModel, `(?:device|radio)?(?:model|modell?[eo]?|type?|tipo|product|brand)(?:name|` + numberWord + `)?|모델명?|型号|機種|型番`},
}

func beside(word, name string) string {
	return word + `(?:de|di|do)?` + name + `|` + name + `(?:de)?` + word
}

// totalName begins a row of totals.
const totalName = `(?:grand |sub-?|sous-)?total[est]?|sum|count|(?:zwischen|gesamt)?summe|gesamt(?:zahl|anzahl|ergebnis)?|insgesamt|anzahl|somme|` +
	`sum+a|somma|soma|(?:sub|eind)?totaal|razem|celkem|yhteensä|összesen|i alt|итого|всего|합계|총계|소계|合计|总计|小计|合計|總計|総計|小計`
