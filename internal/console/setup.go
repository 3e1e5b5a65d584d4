package console

import (
	"path"
	"slices"
	"strings"

	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/ueid"
	"mcprov/templates"
)

// The fields of the first-run form, beside one for each of templates.Guesses, which is named by its path.
const (
	fieldGroup     = "group"
	fieldRadio     = "radio"
	fieldRadioName = "radio-name"
)

// commonAddresses is how many addresses the form shows. The others seldom need changing, and start folded away.
const commonAddresses = 8

// setupField is a field of the form, with what is wrong with it.
type setupField struct{ Name, Title, Value, Problem string }

type setupView struct {
	Domain string
	// Done is set if the domain has an initial configuration already.
	Done                             bool
	Network, Group, Radio, RadioName setupField
	Addresses, MoreAddresses         []setupField
	// LocalOnly is set if this server's address is one that no radio can reach.
	LocalOnly bool
}

// MoreIsRefused reports whether a field that starts folded away has a problem.
func (v setupView) MoreIsRefused() bool {
	return slices.ContainsFunc(v.MoreAddresses, func(f setupField) bool { return f.Problem != "" })
}

// openSetup shows the form with what can be guessed from the domain and from this server's own address.
func openSetup(r *request) error {
	ready, err := r.service.Readiness(r.ctx, r.who, r.form.Get("domain"))
	if err != nil {
		return err
	}
	first, err := templates.NewFirst(ready.Domain)
	if err != nil {
		return err
	}
	for _, guess := range templates.Guesses {
		value, err := first.Value(guess.Path)
		if err != nil {
			return err
		}
		r.form.Set(guess.Path, value)
	}
	r.form.Del(templates.NetworkPath)
	r.form.Set(templates.XCAPRootPath, r.access().XCAPRoot)
	return r.showSetup(ready, nil)
}

func (r *request) showSetup(ready provision.Readiness, problems map[string]string) error {
	field := func(name, title string) setupField { return setupField{name, title, r.form.Get(name), problems[name]} }
	v := setupView{
		Domain: ready.Domain, Done: isSetUp(ready), LocalOnly: isLocalOnly(r.form.Get(templates.XCAPRootPath)),
		Group: field(fieldGroup, "First talk group"), Radio: field(fieldRadio, "IMEI"), RadioName: field(fieldRadioName, "Name"),
	}
	for _, guess := range templates.Guesses {
		switch f := field(guess.Path, guess.Title); {
		case guess.Path == templates.NetworkPath:
			v.Network = f
		case len(v.Addresses) < commonAddresses:
			v.Addresses = append(v.Addresses, f)
		default:
			v.MoreAddresses = append(v.MoreAddresses, f)
		}
	}
	return show(r, "setup", "Set up "+ready.Domain, v)
}

func saveSetup(r *request) error {
	if err := r.readForm(maxSmallForm); err != nil {
		return err
	}
	ready, err := r.service.Readiness(r.ctx, r.who, r.form.Get("domain"))
	if err != nil {
		return err
	}
	first, err := templates.NewFirst(ready.Domain)
	if err != nil {
		return err
	}
	setup, problems := r.readSetup(first)
	setup.Domain = ready.Domain
	form := func(r *request) error { return r.showSetup(ready, problems) }
	if len(problems) > 0 {
		r.refused(provision.Refuse(provision.CodeInvalidRequest, "nothing was saved: there is a problem in %s, marked below", provision.Count(len(problems), "field")))
		return form(r)
	}
	overview := address("/", "domain", r.form.Get("domain"))
	return r.review(change{
		Title: "Set up " + ready.Domain, Button: "Save", Back: overview, form: form, Facts: setupFacts(first),
		write: func(opt provision.WriteOptions) (*provision.Plan, error) {
			return r.service.SetUp(r.ctx, r.who, setup, opt)
		},
		done: func(plan *provision.Plan) error {
			if setup.Radio.IsZero() {
				return r.saved(plan, overview)
			}
			return r.saved(plan, deviceAddress(setup.Radio))
		},
	})
}

// readSetup fills in a first fleet from the form, and returns the problem of each field that has one.
func (r *request) readSetup(first *templates.First) (provision.Setup, map[string]string) {
	problems := map[string]string{}
	note := func(field string, err error) {
		if err != nil {
			problems[field] = err.Error()
		}
	}
	for _, guess := range templates.Guesses {
		value := strings.TrimSpace(r.form.Get(guess.Path))
		if guess.Path == templates.NetworkPath {
			value = withoutSeparators.Replace(ueid.ASCIIDigits(value))
		}
		if value == "" {
			problems[guess.Path] = "this cannot be left empty"
		} else {
			note(guess.Path, first.Set(guess.Path, value))
		}
	}
	note(fieldGroup, first.SetGroup(r.form.Get(fieldGroup)))

	setup := provision.Setup{RadioName: strings.TrimSpace(r.form.Get(fieldRadioName))}
	if typed := strings.TrimSpace(r.form.Get(fieldRadio)); typed != "" {
		var err error
		setup.Radio, err = parseDevice(typed, true)
		note(fieldRadio, err)
	} else if setup.RadioName != "" {
		problems[fieldRadio] = "give the IMEI of the radio that is to have this name"
	}
	for _, file := range first.Files() {
		setup.Documents = append(setup.Documents, provision.Put{Name: path.Base(file.Path), File: file.Path, Kind: file.Kind, Text: file.Text})
	}
	return setup, problems
}

// People write a network's code as 262-01, 262/01 or 262 01.
var withoutSeparators = strings.NewReplacer(" ", "", "-", "", "/", "")

// setupFacts returns the values for the review, where a new document would show none.
func setupFacts(first *templates.First) []fact {
	facts := []fact{{"First talk group", first.Group()}}
	for _, guess := range templates.Guesses {
		value, _ := first.Value(guess.Path) // each has just been set
		facts = append(facts, fact{guess.Title, mcs.MaskValue(guess.Path, value)})
	}
	return facts
}
