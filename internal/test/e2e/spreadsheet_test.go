package e2e

import (
	"archive/zip"
	"bytes"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"rolebook/internal/test/rig"
)

// workbook has one sheet with these rows. Its styles are none, bold, Excel's Phone Number, five digits, words for numbers, hidden, and whole.
func workbook(t *testing.T, prefix, calculation string, rows ...string) string {
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	const main, links = "http://schemas.openxmlformats.org/spreadsheetml/2006/main", "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	sheet := `<worksheet xmlns="` + main + `"><sheetData><row>` + strings.Join(rows, "</row><row>") + `</row></sheetData></worksheet>`
	if prefix != "" {
		sheet = strings.Replace(regexp.MustCompile(`<(/?)`).ReplaceAllString(sheet, "<${1}"+prefix+":"), "xmlns", "xmlns:"+prefix, 1)
	}
	for name, content := range map[string]string{
		"xl/workbook.xml":            `<workbook xmlns="` + main + `" xmlns:r="` + links + `"><sheets><sheet name="A" sheetId="1" r:id="a"/></sheets><calcPr ` + calculation + `/></workbook>`,
		"xl/_rels/workbook.xml.rels": `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"><Relationship Id="a" Target="worksheets/sheet1.xml"/></Relationships>`,
		"_rels/.rels":                `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"><Relationship Id="a" Type="` + links + `/officeDocument" Target="xl/workbook.xml"/></Relationships>`,
		"xl/worksheets/sheet1.xml":   sheet,
		"xl/styles.xml": `<styleSheet xmlns="` + main + `"><numFmts><numFmt numFmtId="164" formatCode="[$-409][&lt;=9999999]###\-####;\(###\)\ ###\-####"/><numFmt numFmtId="165" formatCode="00000"/>
			<numFmt numFmtId="166" formatCode="&quot;Yes&quot;;;&quot;No&quot;"/><numFmt numFmtId="167" formatCode=";;;"/></numFmts>
			<cellXfs><xf numFmtId="0"/><xf numFmtId="0" fontId="1"/><xf numFmtId="164"/><xf numFmtId="165"/><xf numFmtId="166"/><xf numFmtId="167"/><xf numFmtId="1"/></cellXfs></styleSheet>`,
	} {
		part, err := archive.Create(name)
		rig.Must(t, err)
		fmt.Fprint(part, content)
	}
	rig.Must(t, archive.Close())
	return file.String()
}

func textCells(cells ...string) (row string) {
	for _, cell := range cells {
		row += `<c t="inlineStr"><is><t>` + cell + `</t></is></c>`
	}
	return row
}

func TestAWorkbookIsReadAsItIsShown(t *testing.T) {
	w := newWorld(t)
	with := func(column, cell, prefix, calculation string) string {
		return workbook(t, prefix, calculation, textCells("company", "email", "first", "last", column), textCells("Example Co", buyerEmail, "Demo", "Buyer")+cell)
	}
	// Excelize takes the first section of a format that has conditions. No digit is lost.
	for cell, want := range map[string]string{
		`<c s="2"><v>4155550100</v></c>`: "415555-0100", `<c s="2"><v>5550100</v></c>`: "555-0100", `<c s="3"><v>123</v></c>`: "00123",
		`<c s="1"><v>4930555010012</v></c>`: "4930555010012", `<c><f>1-1</f><v>0</v></c>`: "0",
		`<c s="4"><v>0</v></c>`: "0", `<c s="5" t="str"><v>hidden</v></c>`: "hidden", `<c s="6"><v>17.6</v></c>`: "17.6",
	} {
		w.imports("a.xlsx", with("phone", cell, "", ""))
		w.office.Get("/rest/V1/customers/2").Has("extension_attributes.company_attributes.telephone", `%s`, want)
	}
	w.refusesImport("a.xlsx", with("status", `<c r="E2"><f>A1</f><v>0</v></c>`, "", `calcMode="manual" calcOnSave="0"`), "rolebook: The cell E2 has a formula")
	w.refusesImport("a.xlsx", with("status", `<c r="E2"><f>IF(A1,"active","inactive")</f><v>0</v></c>`, "", ""), "rolebook: The cell E2 has a formula")
	for _, prefix := range []string{"", "x"} {
		for _, cell := range []string{`<c r="E2"><f>A1</f><v>0</v></c>`, `<c r="E2"><f>A1</f></c>`, `<c r="E2" s="1"><f t="shared" si="0"/><v/></c>`} {
			w.refusesImport("a.xlsx", with("status", cell, prefix, `fullCalcOnLoad="1"`), "rolebook: The cell E2 has a formula without a result")
		}
	}
}

func TestASheetOfDropDownListsIsPassedOver(t *testing.T) {
	w := newWorld(t)
	book := excelize.NewFile()
	for name, rows := range map[string][][]any{
		"Sheet1": {{"email", "first", "last"}, {cfo, "A", "B"}}, "Lists": {{"roles", "status"}}, "People": {{"email", "first", "last"}},
	} {
		_, err := book.NewSheet(name)
		rig.Must(t, err)
		for i := range rows {
			rig.Must(t, book.SetSheetRow(name, fmt.Sprint("A", i+1), &rows[i]))
		}
	}
	rig.Must(t, book.SetSheetVisible("People", false))
	file, err := book.WriteToBuffer()
	rig.Must(t, err)
	contains(t, w.imports("a.xlsx", file.String(), "--company", "1"), "Members: 1 added")
}

func TestTheDirectoriesOfOtherProgramsAreRead(t *testing.T) {
	w := newWorld(t, "--magento-url", "http://127.0.0.1:1")
	for _, file := range []string{
		"mail,givenName,surname,accountEnabled\n%s,Demo,Buyer,False",
		"Email Address [Required],First Name [Required],Last Name [Required],Status [READ ONLY]\n%s,Demo,Buyer,Suspended",
	} {
		w.setActive(buyerID, demoCompany, 1)
		w.imports("a.csv", fmt.Sprintf(file, buyerEmail), "--company", "1")
		w.office.Get("/rest/V1/customers/2").Has("extension_attributes.company_attributes.status", `0`)
	}
	const row = "company,email,first,last,%s\nExample Co," + buyerEmail + ",Demo,%s"
	w.imports("a.csv", fmt.Sprintf(row, "external id", "Müller,17.0"), "--magento-url", "http://127.0.0.1:1")
	w.office.Get("/rest/V1/customers/2").Has("extension_attributes.external_id", `"17"`).Has("lastname", `"Müller"`)
	for file, cause := range map[string]string{
		fmt.Sprintf(row, "external id", "Buyer,1.017"):                                         "whole number",
		fmt.Sprintf(row, "Disabled", "Buyer,yes"):                                              "who has no access",
		fmt.Sprintf(row, "phone", "M\x81ller,1"):                                               "Line 2 is not UTF-8",
		fmt.Sprintf(row, "phone", "K\x94hler,1"):                                               "Line 2 is not UTF-8",
		fmt.Sprintf(row, "phone", "Buyer,#N/A"):                                                "error #N/A",
		`<?xml version="1.0"?><Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet">`: "an XML file",
		"<html><table>": "a web page",
	} {
		result := rig.Run("", "import", namedFile(t, "a.csv", file), "--db", w.DB)
		equal(t, result.Code, 1)
		contains(t, result.Err, cause)
	}
}

func TestEveryExportImportsBack(t *testing.T) {
	w := newWorld(t)
	for _, value := range []string{"#N/A", "1.2E+12", "'+49", `="7"`, "####"} {
		updateUser(w.admin, buyerID, `job_title: %s, telephone: %s`, value, value).OK()
		for _, ending := range []string{".csv", ".tsv", ".xlsx", ".yaml", ".json"} {
			equal(t, []string{value, ending, w.imports("all"+ending, exported(t, w.DB, ending))}, []string{value, ending, "Nothing to change."})
		}
	}
}

func TestPastedRowsAreReadAsAFileIs(t *testing.T) {
	w := newWorld(t)
	w.role(demoCompany, "Auditor")
	for _, rows := range []string{
		"a@example.com, A, B, Default User; Auditor, Mail room", "b@example.com\tA\tB\tAuditor\tMail", "Work email,First,Last\nc@example.com,A,B",
	} {
		contains(t, importUsers(w.admin, rows, false).Body, `"applied":true`)
	}
	equal(t, w.peopleIn(1)[2], "Example Co,a@example.com,A,B,Default User; Auditor,,active,,,,Mail room,,,no,")
}

func TestAPreviewShowsOldAndNewValues(t *testing.T) {
	w := newWorld(t)
	w.setActive(buyerID, demoCompany, 0)
	w.admin.GQL(`mutation { it: importCompanyUsers(file: %s, preview: true) { rows { changes { field from to } } } }`,
		[]byte("email,first,last,status\n"+buyerEmail+",Demo,Buyer,active")).
		Has("data.it.rows.0.changes", `[{"field": "status", "from": "inactive", "to": "active"}]`)
}

func TestAnExportNamesPlacesAndImportsWithoutAnEmptyNamesake(t *testing.T) {
	w := newWorld(t)
	newTeam(w.admin, "Sales", 1)
	move(w.admin, 2, newTeam(w.admin, "Sales", 1).node).OK()
	createUser(w.admin, cfo, defaultRole).OK()
	sheets := sheetsOf(t, exportOwn(w.admin, "XLSX"))
	contains(t, fmt.Sprint(sheets["Events"]), `below: admin@example.com → Sales\2`)
	equal(t, sheets["People"][3][6], "invited")
	db := rig.Database(t)
	equal(t, rig.Run("", "import", namedFile(t, "a.csv", exported(t, w.DB, ".csv")), "--db", db).Code, 0)
	equal(t, exported(t, db, ".csv"), exported(t, w.DB, ".csv"))
}

func TestALimitWithAThousandsPointIsRefused(t *testing.T) {
	w := newWorld(t)
	const file = "companies: [{name: Example Co, approval_rules: [{name: A, manager_approves: true, %s}]}]"
	w.refusesImport("a.yaml", fmt.Sprintf(file, "attribute: GRAND_TOTAL, amount: 5.000, currency: EUR"), "line 1: The amount 5.000 has more decimals", "rolebook: ")
	contains(t, rig.Run("", "import", tempFile(t, fmt.Sprintf(file, "attribute: NUMBER_OF_SKUS, quantity: 1.000")), "--db", w.DB).Err, "must be a whole number")
}
