package console

import "mcprov/internal/remedy"

// remedies are in the words of those who use pages and forms.
var remedies = remedy.Words{
	remedy.ChooseDomain:   "choose one as the domain",
	remedy.ChooseTemplate: "name one in that column, or choose a template",
	remedy.GiveIdentity:   "fill in its identity",
	remedy.OmitIdentity:   "leave that field empty",
	remedy.ForceRemove:    "move them to another template first, or remove the template on its own page",
	remedy.Salvage:        "or have the rest saved by a salvaging backup",
	remedy.ForceRestore:   "the console cannot replace it",
	remedy.ReviewAgain:    "review it again",
	remedy.EndRollout:     "first advance it to 100% or abort it, on the Rollouts page",
	remedy.AbortRollout:   "abort it, or cancel a scheduled step, on the Rollouts page",
	remedy.ListRollouts:   "the Rollouts page shows those there are",
	remedy.MapColumn:      "under Columns, say what a column holds or that it is to be ignored",
	remedy.ChooseSheet:    "name the one to read under Sheet, or give * for all that are visible",
	remedy.SkipCheckDigit: "if the label itself is wrong, choose to accept a wrong check digit",
	remedy.ListTemplates:  "the Templates page shows those there are",
	remedy.ListDocuments:  "the Profiles and Services pages show those there are",
	remedy.ListRanges:     "give a range exactly as the Ranges page shows it",
	remedy.ListTokens:     "the Tokens page shows those there are",
	remedy.ListChanges:    "the Audit page shows the changes",
	remedy.ExportRanges:   "download it as it is, and export its ranges from the Ranges page",
	remedy.PreviewDevice:  "its page shows what it would get",
}
