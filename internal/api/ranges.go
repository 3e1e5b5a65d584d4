package api

import (
	"io"
	"net/http"
	"slices"

	"mcprov/internal/provision"
	"mcprov/internal/rangefile"
	"mcprov/internal/web"
)

const (
	mediaCSV  = "text/csv"
	mediaXLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
	mediaAny  = "application/octet-stream"

	maxTypedRanges = 16 << 20
)

// TypedRanges is ranges as a person types them, for one template.
type TypedRanges struct {
	Template string   `json:"template"`
	Ranges   []string `json:"ranges"`
	Note     string   `json:"note,omitempty"`
}

var (
	rangeFilterParams = []param{
		domainParam, checkDigitParam,
		{"template", text, "Only those of this template: NAME or KIND/NAME."},
		{"tac", text, "Only those within this TAC."},
		{"device", text, "Only those that hold this radio: its IMEI, instance ID or name."},
	}
	rangeEditParams = []param{domainParam, dryRunParam, reviewedParam, checkDigitParam, {"skip_invalid", boolean, "Go on without the bad rows, and list them."}}
	moveParam       = param{"move", boolean, "Take a range from the template that it is registered for, instead of refusing it."}
	rangeFileParams = append([]param{{"template", text, "For the rows that name none."}}, readingParams...)
	readingParams   = []param{
		{"sheet", text, "The sheet of a workbook to read, or `*` for all."},
		{"encoding", text, "The code page of a text file, such as windows-1251."},
		{"columns", text, "What columns hold, as `NAME=ROLE` with commas between. NAME is a column's header or letter, and ROLE one of " + rangefile.HoldingNames() + "."},
	}
)

// rangeWrite is addRanges or removeRanges.
type rangeWrite func(*call, provision.RangeEdit) (*provision.Plan, error)

func addRanges(c *call, edit provision.RangeEdit) (*provision.Plan, error) {
	edit.Move = c.flag("move")
	return c.s.AddRanges(c.ctx(), c.who, edit, c.writeOptions())
}

func removeRanges(c *call, edit provision.RangeEdit) (*provision.Plan, error) {
	return c.s.RemoveRanges(c.ctx(), c.who, edit, c.writeOptions())
}

var rangeRoutes = []route{
	{
		method: http.MethodGet, path: "/ranges", id: "listRanges", summary: "List the claims, registered and from templates.",
		params: slices.Concat(rangeFilterParams, pageParams), result: jsonOf[provision.Page[provision.RangeInfo]](), handle: listRanges,
	},
	{
		method: http.MethodPost, path: "/ranges", id: "addRanges", summary: "Register ranges for a template.",
		params: append(slices.Clone(rangeEditParams), moveParam), body: jsonOf[TypedRanges](), result: jsonOf[provision.Plan](),
		handle: typedRanges(addRanges),
	},
	{
		method: http.MethodPost, path: "/ranges/remove", id: "removeRanges", summary: "Remove registered ranges.",
		params: rangeEditParams, body: jsonOf[TypedRanges](), result: jsonOf[provision.Plan](),
		handle: typedRanges(removeRanges),
	},
	{
		method: http.MethodPost, path: "/ranges/import", id: "importRanges", summary: "Register the ranges of a CSV, TSV, xlsx or plain file.",
		params: slices.Concat(rangeEditParams, rangeFileParams, []param{moveParam}), body: bytesOf(mediaAny, mediaCSV, mediaXLSX), result: jsonOf[provision.Plan](),
		handle: rangesOfFile(addRanges),
	},
	{
		method: http.MethodPost, path: "/ranges/remove-listed", id: "removeListedRanges", summary: "Remove the registered ranges that a file lists.",
		params: slices.Concat(rangeEditParams, rangeFileParams), body: bytesOf(mediaAny, mediaCSV, mediaXLSX), result: jsonOf[provision.Plan](),
		handle: rangesOfFile(removeRanges),
	},
	{
		method: http.MethodGet, path: "/ranges/export", id: "exportRanges", summary: "Get the registered ranges as a file that imports again.",
		params: append(slices.Clone(rangeFilterParams), param{"format", text, "csv, the default, or xlsx."}), result: bytesOf(mediaCSV, mediaXLSX), handle: exportRanges,
	},
}

func (c *call) rangeFilter() (filter provision.RangeFilter, err error) {
	filter = provision.RangeFilter{Domain: c.domain(), Template: c.Query("template"), TAC: c.Query("tac")}
	if typed := c.Query("device"); typed != "" {
		filter.Device, err = c.device(typed)
	}
	return filter, err
}

func listRanges(c *call) error {
	filter, err := c.rangeFilter()
	if err != nil {
		return err
	}
	return c.reply(c.s.Ranges(c.ctx(), c.who, filter, c.page()))
}

func exportRanges(c *call) error {
	filter, err := c.rangeFilter()
	if err != nil {
		return err
	}
	rows, err := c.s.ExportRanges(c.ctx(), c.who, filter)
	if err != nil {
		return err
	}
	return sendTable(c, rows, rangefile.WriteCSV, rangefile.WriteXLSX)
}

// sendTable answers with rows in the format that the query asks for.
func sendTable[Rows any](c *call, rows Rows, asCSV, asXLSX func(io.Writer, Rows) error) error {
	switch format := c.Query("format"); format {
	case "", "csv":
		c.Header("Content-Type", mediaCSV+"; charset=utf-8")
		return asCSV(c.Writer, rows)
	case "xlsx":
		c.Header("Content-Type", mediaXLSX)
		return asXLSX(c.Writer, rows)
	default:
		return provision.Refuse(provision.CodeInvalidRequest, "%.40q is not a format; use csv or xlsx", format)
	}
}

func (c *call) editRanges(write rangeWrite, file *rangefile.File, template string) error {
	edit := provision.RangeEdit{File: file, Template: template, Domain: c.domain(), SkipInvalid: c.flag("skip_invalid")}
	return c.replyPlan(write(c, edit))
}

func typedRanges(write rangeWrite) func(*call) error {
	return func(c *call) error {
		var typed TypedRanges
		if err := c.decode(&typed, maxTypedRanges); err != nil {
			return err
		}
		return c.editRanges(write, provision.TypedRanges(typed.Ranges, typed.Note, !c.flag("no_check_digit")), typed.Template)
	}
}

func rangesOfFile(write rangeWrite) func(*call) error {
	return func(c *call) error {
		data, err := web.ReadBody(c.Writer, c.Request, rangefile.MaxSize)
		if err != nil {
			return err
		}
		file, err := c.readRanges(data)
		if err != nil {
			return err
		}
		return c.editRanges(write, file, c.Query("template"))
	}
}

func (c *call) readRanges(data []byte) (*rangefile.File, error) {
	opt, err := c.readingOptions()
	if err != nil {
		return nil, err
	}
	return provision.ReadRanges(data, opt)
}

func (c *call) readingOptions() (rangefile.Options, error) {
	const reportEvery = 100_000
	var reported int
	columns, err := rangefile.ParseMappings(c.Query("columns"))
	if err != nil {
		return rangefile.Options{}, provision.Refuse(provision.CodeInvalidRequest, "%v", err)
	}
	opt := rangefile.Options{NoCheckDigit: c.flag("no_check_digit"), Sheet: c.Query("sheet"), Encoding: c.Query("encoding"), Columns: columns}
	opt.Progress = func(rows int) {
		if rows >= reported+reportEvery {
			reported = rows
			c.progress("read " + provision.Count(rows, "row"))
		}
	}
	return opt, nil
}
