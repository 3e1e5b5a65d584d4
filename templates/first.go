package templates

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"strconv"
	"strings"

	"mcprov/internal/mcs"
)

// firstName is the name of a first fleet's templates, which are their domain's defaults.
const firstName = "default.xml"

// First is a first fleet: the documents that a radio needs for voice, made from the starters so that they fit together.
type First struct {
	domain string
	group  string
	texts  mcs.PerKind[[]byte]
}

// File is one document of a first fleet.
type File struct {
	Kind mcs.Kind
	Path string // within a fleet's folder
	Text []byte
}

// starterClaims matches a starter's UE-id element, and the comment on it.
var starterClaims = regexp.MustCompile(`(?s)<!-- Which radios get this template.*</\w+-UE-id>`)

const defaultComment = `<!-- A template without a UE-id element is the domain's default: every radio gets it,
       unless a range gives that radio another. With that element, even an empty one, it is not. -->`

// NewFirst returns the first fleet of a domain, with the starters' values and one talk group.
func NewFirst(domain string) (*First, error) {
	f := &First{domain: domain}
	for _, kind := range mcs.MCPTT.Needs() {
		text, err := Starter(kind, domain)
		if err == nil && kind.IsTemplate() {
			text = starterClaims.ReplaceAllLiteral(text, []byte(defaultComment))
		} else if err == nil && kind.IsProfile() {
			text, err = mcs.Edit(text, kind, mcs.Setting{Path: "OnNetwork/MCPTTGroupList/2", Unset: true})
		}
		if err != nil {
			return nil, err
		}
		f.texts[kind] = text
	}
	return f, f.SetGroup("Dispatch")
}

// Value returns a value of the initial configuration.
func (f *First) Value(path string) (string, error) {
	e, err := mcs.Open(f.texts[mcs.UEInit], mcs.UEInit)
	if err != nil {
		return "", err
	}
	part, _, err := e.Resolve(path, false)
	if err != nil {
		return "", err
	}
	return part.Value(), nil
}

// Set gives [KIND:]PATH a value. If the initial configuration comes to name another default profile, the profile follows.
func (f *First) Set(typedPath, value string) error {
	kind, path, err := mcs.SplitPath(typedPath)
	if err != nil {
		return err
	}
	if kind == 0 {
		kind = mcs.UEInit
	}
	if f.texts[kind] == nil {
		return fmt.Errorf("a first fleet has no %s; its kinds are %s", kind, mcs.Names(mcs.MCPTT.Needs()))
	}
	return f.change(func(next *First) error {
		named := next.read(mcs.UEInit).DefaultProfile
		next.texts[kind], err = mcs.Edit(next.texts[kind], kind, mcs.Setting{Path: path, Value: value})
		if err != nil {
			return err
		}
		now := next.read(mcs.UEInit).DefaultProfile
		if now == nil || (now.User == named.User && now.Index == named.Index) {
			return nil
		}
		next.texts[mcs.MCPTTProfile], err = mcs.Edit(next.texts[mcs.MCPTTProfile], mcs.MCPTTProfile,
			mcs.Setting{Path: "@XUI-URI", Value: now.User}, mcs.Setting{Path: "Common/MCPTTUserID", Value: now.User},
			mcs.Setting{Path: "Common/MCPTTUserProfileIndex", Value: strconv.Itoa(now.Index)})
		return err
	})
}

// groupEntries are the places at which a first fleet's profile names its talk group, each an entry and its URI's leaf.
var groupEntries = [][2]string{
	{"EmergencyCall/MCPTTGroupInitiation/Entry/", "GroupID"}, {"ImminentPerilCall/MCPTTGroupInitiation/Entry/", "GroupID"},
	{"MCPTTGroupCall/EmergencyAlert/Entry/", "ID"}, {"OnNetwork/MCPTTGroupList/1/Entry/", "MCPTTGroupID"},
	{"OnNetwork/ImplicitAffiliations/1/Entry/", "MCPTTGroupID"}, {"OffNetwork/MCPTTGroupInfo/1/Entry/", "MCPTTGroupID"},
}

// SetGroup makes a talk group the one that radios join, and send their emergencies to.
// It is a SIP URI, or a name such as "Fire Ground 1", which stands for sip:fire-ground-1@DOMAIN.
func (f *First) SetGroup(typed string) error {
	uri, name, err := parseGroup(typed, f.domain)
	if err != nil {
		return err
	}
	var settings []mcs.Setting
	for _, entry := range groupEntries {
		settings = append(settings, mcs.Setting{Path: entry[0] + entry[1], Value: uri}, mcs.Setting{Path: entry[0] + "DisplayName", Value: name})
	}
	return f.change(func(next *First) (err error) {
		next.group = uri
		next.texts[mcs.MCPTTUE], err = mcs.Edit(next.texts[mcs.MCPTTUE], mcs.MCPTTUE, mcs.Setting{Path: "PrioritizedMCPTTGroup/1/MCPTTGroupID", Value: uri})
		if err == nil {
			next.texts[mcs.MCPTTProfile], err = mcs.Edit(next.texts[mcs.MCPTTProfile], mcs.MCPTTProfile, settings...)
		}
		return err
	})
}

// Group returns the URI that SetGroup gave the talk group.
func (f *First) Group() string { return f.group }

var groupURI = regexp.MustCompile(`^(?i:(sips?):)?([^\s@:]+)@([^\s@]+)$`)

func parseGroup(typed, domain string) (uri, name string, _ error) {
	typed = strings.TrimSpace(typed)
	if parts := groupURI.FindStringSubmatch(typed); parts != nil {
		return cmp.Or(strings.ToLower(parts[1]), "sip") + ":" + parts[2] + "@" + parts[3], parts[2], nil
	}
	if typed == "" || strings.ContainsAny(typed, "@:") {
		return "", "", fmt.Errorf("%.100q is not a talk group; give a name such as Dispatch, or an address such as sip:dispatch@%s", typed, domain)
	}
	words := strings.Fields(typed)
	return "sip:" + url.PathEscape(strings.ToLower(strings.Join(words, "-"))) + "@" + domain, strings.Join(words, " "), nil
}

// change keeps an edit only if the documents still fit together after it, and have no problem, not even a warning.
func (f *First) change(edit func(next *First) error) error {
	next := *f
	if err := edit(&next); err != nil {
		return err
	}
	var docs mcs.PerKind[*mcs.Document]
	for _, kind := range mcs.MCPTT.Needs() {
		docs[kind] = next.read(kind)
		if problems := docs[kind].Problems; len(problems) > 0 {
			return errors.New(problems[0].Message)
		}
	}
	named, profile := docs[mcs.UEInit].DefaultProfile, docs[mcs.MCPTTProfile]
	if named == nil || named.User != profile.XUI || named.Index != profile.ProfileIndex {
		return errors.New("the profile would not be the one that the initial configuration names; set DefaultUserProfile/UserID or UserProfileIndex instead, and the profile follows")
	}
	*f = next
	return nil
}

func (f *First) read(kind mcs.Kind) *mcs.Document {
	return mcs.Read(f.texts[kind], mcs.Options{Kind: kind, Domains: []string{f.domain}})
}

// Files returns the documents.
func (f *First) Files() (files []File) {
	for _, kind := range mcs.MCPTT.Needs() {
		name := firstName
		if kind.IsService() {
			name = kind.DocumentName(0)
		}
		files = append(files, File{Kind: kind, Path: kind.String() + "/" + name, Text: f.texts[kind]})
	}
	return files
}

// Guess is a value of the initial configuration that no starter can know.
type Guess struct{ Path, Title string }

// The paths of the guesses that are no address of another server.
const (
	NetworkPath  = "HPLMN/PLMN"
	XCAPRootPath = "CMSXCAPRootURI"
)

// Guesses are the values that someone must check before a real radio can work.
var Guesses = []Guess{
	{NetworkPath, "Home network"},
	{XCAPRootPath, "This server's XCAP root"},
	{"MCPTT-Service-Details/Server-URI", "MCPTT server"},
	{"IDMSAuthEndpoint", "Identity server, login page"},
	{"IDMSTokenEndpoint", "Identity server, token address"},
	{"KMS", "Key management server"},
	{"HTTPProxy", "HTTP proxy"},
	{"GMS", "Group management server"},
	{"GMSXCAPRootURI", "Group server's XCAP root"},
	{"GMSURI", "Group server's SIP address"},
	{"CMS", "This server's SIP address"},
	{"GroupCreationXUI", "Owner of new groups"},
}
