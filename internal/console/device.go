package console

import (
	"cmp"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"mcprov/internal/catalog"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/ueid"
)

// find takes what was typed or scanned to the radio's page, or says what is wrong with it.
func find(r *request) error {
	var unchecked ueid.Device
	if typed := strings.TrimSpace(r.form.Get("q")); typed != "" {
		device, err := r.service.FindDevice(r.ctx, r.who, r.form.Get("domain"), typed, true)
		if !r.refused(err) {
			return r.redirect(deviceAddress(device))
		}
		unchecked, _ = ueid.ParseTyped(typed, false)
	}
	return show(r, "find", "Find a radio", unchecked)
}

func parseDevice(text string, checkDigit bool) (ueid.Device, error) {
	device, err := ueid.ParseTyped(text, checkDigit)
	if err != nil {
		return device, provision.Refuse(provision.CodeInvalidDevice, "%v", err)
	}
	return device, nil
}

// radio is what a device would get, and what it has.
type radio struct {
	*provision.Preview
	// Seen is nil if it has never asked, or if that is Unknown for want of the store.
	Seen    *provision.DeviceInfo
	Unknown bool
}

func (r *request) radio(typed string) (radio, error) {
	device, err := r.service.FindDevice(r.ctx, r.who, r.form.Get("domain"), typed, true)
	if err != nil {
		return radio{}, err
	}
	preview, err := r.service.Preview(r.ctx, r.who, provision.PreviewRequest{Device: device, Domain: r.form.Get("domain")})
	if err != nil {
		return radio{}, err
	}
	found := radio{Preview: preview}
	// A technician needs the preview most when things are down, so it never waits for a store that is.
	found.Unknown = r.service.Health().StoreError != ""
	if found.Unknown {
		return found, nil
	}
	found.Seen, err = r.service.Device(r.ctx, r.who, device)
	if err != nil {
		switch provision.AsError(err).Code {
		case provision.CodeNotFound:
		case provision.CodeUnavailable:
			found.Unknown = true
		default:
			return found, err
		}
		return found, nil
	}
	found.Findings = found.Seen.Findings // a preview does not wait for all of them
	return found, nil
}

// Blocked reports whether the device is shut out.
func (d radio) Blocked() bool { return provision.HasFinding(d.Findings, provision.FindingBlocked) }

// Claimed reports whether some claim holds the device, and so settles its domain.
func (d radio) Claimed() bool {
	return slices.ContainsFunc(d.Objects, func(o provision.PreviewObject) bool { return o.Claim != nil })
}

// Guarded reports whether the initial configuration holds a secret, and so is kept from a device that does not authenticate.
func (d radio) Guarded() bool {
	return slices.ContainsFunc(d.Objects, func(o provision.PreviewObject) bool { return o.Kind == mcs.UEInit && o.Secret })
}

func (d radio) source(o provision.PreviewObject) provision.Ref {
	return provision.Ref{Kind: o.Kind, Domain: d.Domain, User: o.User, Name: o.Template}
}

type deviceView struct {
	radio
	Shown   []objectView
	Lacking []mcs.Kind // the UE kinds of which it gets nothing
	Matches int        // the leaves that pass the filter
	// Subscription is nil if the server takes none.
	Subscription *Subscription
}

type objectView struct {
	provision.PreviewObject
	Ref, Fallback provision.Ref
	Root          *branch
}

func devicePage(r *request) error {
	found, err := r.radio(r.gin.Param("device"))
	if err != nil && provision.AsError(err).Code == provision.CodeInvalidDevice {
		r.form.Set("q", r.gin.Param("device"))
		return find(r)
	} else if err != nil {
		return err
	}
	v := deviceView{radio: found, Lacking: slices.Clone(mcs.UEKinds), Subscription: r.subscription(found.Device)}
	filter := strings.ToLower(strings.TrimSpace(r.form.Get("filter")))
	for _, o := range found.Objects {
		shown := objectView{PreviewObject: o, Ref: found.source(o), Fallback: provision.Ref{Kind: o.Kind, Domain: found.Domain, Name: o.LostDefault}}
		source := treeSource{filter: filter, address: documentAddress(shown.Ref, "", "revision", strconv.Itoa(o.Revision))}
		if !found.Unknown && o.Kind.HasMO() {
			source.about, err = r.service.Explain(r.ctx, r.who, shown.Ref, o.Revision)
			if err != nil && provision.AsError(err).Code != provision.CodeUnavailable {
				return err
			}
		}
		shown.Root, err = source.grow(o)
		if err != nil {
			return err
		}
		v.Matches += shown.Root.Matches
		v.Shown = append(v.Shown, shown)
		v.Lacking = slices.DeleteFunc(v.Lacking, func(k mcs.Kind) bool { return k == o.Kind })
	}
	return show(r, "device", cmp.Or(found.Name, found.Device.Label()), v)
}

type format struct {
	Name          catalog.Format
	Title, ending string
}

var formats = []format{
	{catalog.FormatTNDS, "TNDS", ".tnds.xml"},
	{catalog.FormatWBXML, "WBXML", ".tnds.wbxml"},
	{catalog.FormatJSON, "JSON", ".json"},
	{catalog.FormatXML, "XML", ".xml"},
}

// formatsOf returns those that a kind can be downloaded in.
func formatsOf(kind mcs.Kind) []format {
	return slices.DeleteFunc(slices.Clone(formats), func(f format) bool { return f.Name != catalog.FormatXML && !kind.HasMO() })
}

func downloadObject(r *request) error {
	device, deviceErr := parseDevice(r.gin.Param("device"), true)
	kind, err := r.kind()
	if err := cmp.Or(deviceErr, err); err != nil {
		return err
	}
	chosen := catalog.Format(r.form.Get("format"))
	body, err := r.service.Download(r.ctx, r.who, provision.PreviewRequest{Device: device, Kind: kind, Domain: r.form.Get("domain")}, chosen)
	if err != nil {
		return err
	}
	ending := formats[slices.IndexFunc(formats, func(f format) bool { return f.Name == chosen })].ending
	r.attach(strings.TrimPrefix(device.Label(), "urn:uuid:")+"-"+cmp.Or(kind, mcs.UEInit).String()+ending, body.MediaType)
	r.gin.Data(http.StatusOK, body.MediaType, body.Bytes)
	return nil
}

// kind reads the field of that name; 0 if it is absent.
func (r *request) kind() (mcs.Kind, error) {
	name := r.form.Get("kind")
	kind, err := mcs.ParseKind(name)
	if err != nil && name != "" {
		return 0, provision.Refuse(provision.CodeInvalidRequest, "%v", err)
	}
	return kind, nil
}
