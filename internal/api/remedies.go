package api

import "mcprov/internal/remedy"

// remedies are in the words of those who write requests: parameters, fields and routes.
var remedies = remedy.Words{
	remedy.ChooseDomain:   "choose one with the parameter domain",
	remedy.ChooseTemplate: "name one in that column, or give the request a template",
	remedy.GiveIdentity:   "give it in the field identity",
	remedy.OmitIdentity:   "leave the field identity out",
	remedy.ForceRemove:    "move them to another template first, or remove them with it by force=true",
	remedy.Salvage:        "or give salvage=true to save all the rest",
	remedy.ForceRestore:   "restore into an empty one, or give force=true to replace all that it holds",
	remedy.ReviewAgain:    "review the new plan, and give its fingerprint as reviewed",
	remedy.EndRollout:     "first advance it to 100 or abort it, below " + Prefix + "/rollouts",
	remedy.AbortRollout:   "abort it, or cancel a scheduled step, below " + Prefix + "/rollouts",
	remedy.ListRollouts:   "GET " + Prefix + "/rollouts lists those there are",
	remedy.MapColumn:      "say what a column holds with the parameter columns, as NAME=ROLE or NAME=ignore",
	remedy.ChooseSheet:    "name the one to read with the parameter sheet, or give * for all that are visible",
	remedy.SkipCheckDigit: "if the label itself is wrong, give no_check_digit=true",
	remedy.ListTemplates:  "GET " + Prefix + "/templates lists those there are",
	remedy.ListDocuments:  "GET " + Prefix + "/documents lists those there are",
	remedy.ListRanges:     "give a range exactly as GET " + Prefix + "/ranges lists it",
	remedy.ListTokens:     "GET " + Prefix + "/tokens lists those there are",
	remedy.ListChanges:    "GET " + Prefix + "/audit lists the changes",
	remedy.ExportRanges:   "get it without with_ranges, and its ranges from " + Prefix + "/ranges/export",
	remedy.PreviewDevice:  "GET " + Prefix + "/preview/{device} shows what it would get",
}
