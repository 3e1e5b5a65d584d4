// Package remedy names what a user can do about a refusal, where that depends on
// how they reach the server: a flag, a parameter or a field of a form. The
// service gives the name, and each front words it for its own users.
package remedy

// Remedy is one way out of a refusal. Programs rely on these words. The zero
// Remedy says that the refusal's message needs nothing added.
type Remedy string

// The remedies.
const (
	ChooseDomain   Remedy = "choose-domain"   // say which domain is meant
	ChooseTemplate Remedy = "choose-template" // say which template the ranges are for
	GiveIdentity   Remedy = "give-identity"   // give the URI that a user's token stands for
	OmitIdentity   Remedy = "omit-identity"   // give no identity with this role

	ForceRemove  Remedy = "force-remove"  // remove a template together with its registered ranges
	ForceRestore Remedy = "force-restore" // replace all that a store holds
	Salvage      Remedy = "salvage"       // take a backup of all that can still be read
	ReviewAgain  Remedy = "review-again"  // look at the new plan, and commit that one

	EndRollout   Remedy = "end-rollout"   // finish or abort the rollout that a template is in
	AbortRollout Remedy = "abort-rollout" // take a rollout back, or cancel one of its steps
	ListRollouts Remedy = "list-rollouts"

	MapColumn      Remedy = "map-column"       // say what a file's column holds, or that it is to be ignored
	ChooseSheet    Remedy = "choose-sheet"     // say which sheet of a workbook to read
	SkipCheckDigit Remedy = "skip-check-digit" // accept an IMEI whose label has a wrong check digit

	ListTemplates Remedy = "list-templates"
	ListDocuments Remedy = "list-documents"
	ListRanges    Remedy = "list-ranges" // to see how a range is written
	ListTokens    Remedy = "list-tokens"
	ListChanges   Remedy = "list-changes"
	ExportRanges  Remedy = "export-ranges"  // get the template as it is, and its ranges as a file
	PreviewDevice Remedy = "preview-device" // see what a device would get
)

// All lists every remedy, so that each front can test that it has words for it.
var All = []Remedy{
	ChooseDomain, ChooseTemplate, GiveIdentity, OmitIdentity,
	ForceRemove, ForceRestore, Salvage, ReviewAgain,
	EndRollout, AbortRollout, ListRollouts,
	MapColumn, ChooseSheet, SkipCheckDigit,
	ListTemplates, ListDocuments, ListRanges, ListTokens, ListChanges, ExportRanges, PreviewDevice,
}

// Words is how one front puts each remedy: a clause that can follow a semicolon.
type Words map[Remedy]string

// Advise returns a cause followed by its remedy, if the front has words for that.
func (w Words) Advise(cause string, r Remedy) string {
	if w[r] == "" {
		return cause
	}
	return cause + "; " + w[r]
}
