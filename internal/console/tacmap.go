package console

import (
	"cmp"
	"fmt"
	"slices"

	"mcprov/internal/match"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/ueid"
)

const (
	colours = 8 // the classes c0 to c7 of the style sheet
	// However few radios a template wins in a column, it gets about minHeight percent.
	mapHeight, minHeight = 100, 12
	zoomFactor           = 10
)

func tacList(r *request) error {
	list, err := r.service.TACs(r.ctx, r.who, r.form.Get("domain"))
	r.refused(err)
	if search := r.form.Get("search"); search != "" {
		list = slices.DeleteFunc(list, func(info provision.TACInfo) bool {
			texts := []string{fmt.Sprintf("%08d", info.TAC)}
			for _, ref := range info.Templates {
				texts = append(texts, ref.Name)
			}
			return !matches(search, texts...)
		})
	}
	page := listPage(r, list)
	for _, info := range page.Items {
		slices.SortStableFunc(info.Templates, func(a, b provision.Ref) int { return compareNames(a.Name, b.Name) })
	}
	return show(r, "tacs", "TAC maps", page)
}

type mapView struct {
	provision.Coverage
	TAC   string
	Kind  mcs.Kind
	Kinds []mcs.Kind
	// Only is the domain that the map is limited to, if the server has others.
	Only string

	Winners []box
	Nesting [][]box
	Legend  []legendEntry
	Mixed   bool
	// Here is the window, In its parts and Out what lies around it.
	Here, Out window
	In        []window
}

// box is a rectangle of the picture, in percent.
type box struct {
	X, Width           float32
	Y, Height          int
	Class, Name, Title string
}

// Labelled reports whether the box has room for its template's name.
func (b box) Labelled() bool { return b.Name != "" && b.Width >= 8 && b.Height >= 25 }

func (v *mapView) percent(columns int) float32 { return float32(columns*100) / float32(v.Columns) }

type legendEntry struct {
	match.Share
	Ref   provision.Ref
	Class string
}

type window struct{ From, To string }

func windowOf(low, high int) window {
	return window{fmt.Sprintf("%06d", low), fmt.Sprintf("%06d", high)}
}

func tacMap(r *request) error {
	tac, err := ueid.ParseTAC(r.gin.Param("tac"))
	if err != nil {
		return provision.Refuse(provision.CodeInvalidRequest, "%v", err)
	}
	kind, err := r.kind()
	if err != nil {
		return err
	}
	low, high, err := r.serials()
	if r.refused(err) {
		low, high = 0, ueid.SerialsPerTAC-1
	}
	v := mapView{TAC: fmt.Sprintf("%08d", tac), Kind: cmp.Or(kind, mcs.UEInit), Kinds: mcs.UEKinds}
	v.Coverage, err = r.service.Coverage(r.ctx, r.who, r.form.Get("domain"), v.Kind, ueid.Serials(tac, uint32(low), uint32(high)))
	if err != nil {
		return err
	}
	if len(r.service.Domains()) > 1 {
		v.Only = cmp.Or(r.who.Domain, r.form.Get("domain"))
	}
	v.drawWinners()
	v.drawNesting()
	v.zoom(low, high)
	return show(r, "tacmap", "TAC "+v.TAC, v)
}

func (r *request) serials() (low, high int, err error) {
	low, lowErr := r.number("from")
	high, err = r.number("to")
	if !r.checked("to") {
		high = ueid.SerialsPerTAC - 1
	}
	err = cmp.Or(lowErr, err)
	if err == nil && (low > high || high >= ueid.SerialsPerTAC) {
		err = provision.Refuse(provision.CodeInvalidRequest, "serial numbers run from 000000 to 999999; give two of them, the lower first")
	}
	return low, high, err
}

func colour(share int) string { return fmt.Sprint("c", share%colours) }

// drawWinners stacks, in each column, the templates that its radios get.
// Neighbours that look the same become one box.
func (v *mapView) drawWinners() {
	var before []box
	var since int
	for column := range v.Columns + 1 {
		var stack []box
		if column < v.Columns {
			stack = v.stack(column)
		}
		if slices.Equal(stack, before) {
			continue
		}
		for _, b := range before {
			b.X, b.Width = v.percent(since), v.percent(column-since)
			b.Title = fmt.Sprintf("%s in %06d to %06d", b.Name, v.Start(since), v.Start(column)-1)
			v.Winners = append(v.Winners, b)
		}
		before, since = stack, column
	}
	for i, share := range v.Shares {
		if share.Claims > 0 {
			v.Legend = append(v.Legend, legendEntry{share, provision.RefOf(share.Template), colour(i)})
		}
	}
}

func (v *mapView) stack(column int) (stack []box) {
	size := int(v.Start(column+1) - v.Start(column))
	height := func(serials int) int {
		if serials == 0 {
			return 0
		}
		return max(serials*mapHeight/size, minHeight)
	}
	total, unclaimed := 0, size
	for _, share := range v.Shares {
		total, unclaimed = total+height(share.WonIn[column]), unclaimed-share.WonIn[column]
	}
	total += height(unclaimed)
	var below int
	for i, share := range v.Shares {
		if h := height(share.WonIn[column]); h > 0 {
			bottom, top := mapHeight-below*mapHeight/total, mapHeight-(below+h)*mapHeight/total
			stack, below = append(stack, box{Y: top, Height: bottom - top, Class: colour(i), Name: share.Template.Name}), below+h
		}
	}
	return stack
}

func (v *mapView) drawNesting() {
	for _, layer := range v.Layers {
		var boxes []box
		for _, bar := range layer {
			b := box{X: v.percent(bar.First), Width: v.percent(bar.Last - bar.First + 1), Height: mapHeight, Class: "mixed", Title: bar.Range.String()}
			if bar.Claims > 1 {
				b.Title += " and " + provision.Count(bar.Claims-1, "more range")
			}
			if bar.Share == match.Mixed {
				b.Title, v.Mixed = b.Title+": several templates", true
			} else {
				b.Name, b.Class = v.Shares[bar.Share].Template.Name, colour(bar.Share)
				b.Title += ": " + b.Name
			}
			boxes = append(boxes, b)
		}
		v.Nesting = append(v.Nesting, boxes)
	}
}

func (v *mapView) zoom(low, high int) {
	size := high - low + 1
	v.Here = windowOf(low, high)
	if size >= zoomFactor {
		for part := range zoomFactor {
			v.In = append(v.In, windowOf(low+part*size/zoomFactor, low+(part+1)*size/zoomFactor-1))
		}
	}
	for wider := zoomFactor; size < ueid.SerialsPerTAC; wider *= zoomFactor {
		if wider > size && low/wider == high/wider {
			v.Out = windowOf(low/wider*wider, (low/wider+1)*wider-1)
			break
		}
	}
}
