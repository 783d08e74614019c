package workbook

import (
	"archive/zip"
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"path"
	"strings"

	"github.com/xuri/excelize/v2"
	"golang.org/x/net/html/charset"

	"github.com/phedge/phedge/internal/base/fault"
)

// contents is a workbook's archive. Its parts may have any names: each is found by a
// link from another (ECMA-376, part 2).
type contents struct {
	files map[string]*zip.File
	// size is what all parts unpack to, in bytes.
	size float64
	// links are those of the workbook's own part.
	links []link
	// sheets are those that have cells, which those of charts do not.
	sheets []sheetPart
	// uncalculated reports that the writer left the formulas to the next program that opens the file.
	uncalculated bool
}

// sheetPart is a sheet and its file in the archive.
type sheetPart struct {
	name   string
	hidden bool
	file   *zip.File
}

// link leads to a part. Type is the last word of its address.
type link struct {
	ID     string `xml:"Id,attr"`
	Type   string `xml:"Type,attr"`
	Target string `xml:"Target,attr"`
}

func partName(name string) string {
	return strings.ToLower(strings.TrimPrefix(strings.ReplaceAll(name, `\`, "/"), "/"))
}

// decode hands a decoder of a file's XML to read.
func decode(file *zip.File, read func(*xml.Decoder) error) error {
	if file == nil {
		return errors.New("a part of it is missing")
	}
	r, err := file.Open()
	if err != nil {
		return err
	}
	decoder := xml.NewDecoder(r)
	decoder.CharsetReader = charset.NewReaderLabel
	return errors.Join(read(decoder), r.Close())
}

// linksOf returns the links of a part, or for "" those of the archive.
func (c *contents) linksOf(part string) ([]link, error) {
	folder, name := path.Split(part)
	file := c.files[folder+"_rels/"+name+".rels"]
	if file == nil {
		return nil, nil
	}
	var list struct {
		Links []link `xml:"Relationship"`
	}
	err := decode(file, func(d *xml.Decoder) error { return d.Decode(&list) })
	for k, l := range list.Links {
		target := strings.ReplaceAll(l.Target, `\`, "/")
		if !path.IsAbs(target) {
			target = path.Join(folder, target)
		}
		list.Links[k] = link{l.ID, path.Base(l.Type), partName(target)}
	}
	return list.Links, err
}

func target(links []link, kind string) string {
	for _, l := range links {
		if l.Type == kind {
			return l.Target
		}
	}
	return ""
}

func listContents(files map[string]*zip.File, size float64) (*contents, error) {
	c := &contents{files: files, size: size}
	roots, err := c.linksOf("")
	if err != nil {
		return nil, err
	}
	var book struct {
		XMLName xml.Name
		Sheets  []struct {
			Name  string `xml:"name,attr"`
			State string `xml:"state,attr"`
			ID    string `xml:"id,attr"`
		} `xml:"sheets>sheet"`
		Calculation struct {
			OnLoad string `xml:"fullCalcOnLoad,attr"`
			OnSave string `xml:"calcOnSave,attr"`
		} `xml:"calcPr"`
	}
	main := cmp.Or(target(roots, "officeDocument"), "xl/workbook.xml")
	if files[main] != nil && path.Ext(main) != ".bin" {
		if err := decode(files[main], func(d *xml.Decoder) error { return d.Decode(&book) }); err != nil {
			return nil, err
		}
	}
	if book.XMLName.Local != "workbook" {
		return nil, &fault.Input{Cause: "this is a zip archive, but no .xlsx workbook", Remedy: "unpack it or, if it is a spreadsheet of another kind, save it as .xlsx or CSV"}
	}
	onLoad, onSave := book.Calculation.OnLoad, book.Calculation.OnSave
	c.uncalculated = onLoad == "1" || onLoad == "true" || onSave == "0" || onSave == "false"
	if c.links, err = c.linksOf(main); err != nil || c.links == nil {
		return nil, cmp.Or(err, errors.New("a part of it is missing"))
	}
	targets, read := make(map[string]string), make(map[string]bool)
	for _, l := range c.links {
		if l.Type == "worksheet" {
			targets[l.ID] = l.Target
		}
	}
	for _, s := range book.Sheets {
		if part, ok := targets[s.ID]; ok && !read[part] {
			read[part], c.sheets = true, append(c.sheets, sheetPart{s.Name, s.State != "" && s.State != "visible", files[part]})
		}
	}
	return c, nil
}

// supply gives excelize the texts and the styles, which it looks for under their usual names alone.
func (c *contents) supply(book *excelize.File) error {
	for _, kind := range []string{"sharedStrings", "styles"} {
		usual, file := "xl/"+kind+".xml", c.files[target(c.links, kind)]
		if file == nil || file.Name == usual {
			continue
		}
		r, err := file.Open()
		if err != nil {
			return err
		}
		content, err := io.ReadAll(r)
		if err := cmp.Or(err, r.Close()); err != nil {
			return err
		}
		book.Pkg.Store(usual, content)
		book.SharedStrings, book.Styles = nil, nil
	}
	return nil
}

// totalsRows returns the ranges that a sheet's Excel tables mark as their totals.
func (c *contents) totalsRows(sheet sheetPart) (areas []area, err error) {
	links, err := c.linksOf(partName(sheet.file.Name))
	if err != nil {
		return nil, err
	}
	for _, l := range links {
		if l.Type != "table" || c.files[l.Target] == nil {
			continue
		}
		var table struct {
			Range  string `xml:"ref,attr"`
			Totals int    `xml:"totalsRowCount,attr"`
		}
		if err := decode(c.files[l.Target], func(d *xml.Decoder) error { return d.Decode(&table) }); err != nil {
			return nil, err
		}
		if a, invalid := parseArea(table.Range); invalid == nil && table.Totals > 0 {
			areas = append(areas, area{a.left, a.bottom - table.Totals + 1, a.right, a.bottom})
		}
	}
	return areas, nil
}
