package cli

import "mcprov/internal/remedy"

// remedies are in the words of those who type commands.
var remedies = remedy.Words{
	remedy.ChooseDomain:   "choose one with --domain",
	remedy.ChooseTemplate: "name one in that column, or give --template",
	remedy.GiveIdentity:   "give --identity",
	remedy.OmitIdentity:   "leave --identity out",
	remedy.ForceRemove:    "move them to another template first, or remove them with it by --force",
	remedy.Salvage:        "or give --salvage to save all the rest",
	remedy.ForceRestore:   "restore into an empty one, or give --force to replace all that it holds",
	remedy.ReviewAgain:    "review the new plan, and give its fingerprint with --reviewed",
	remedy.EndRollout:     "first finish it with `mcprov rollout advance ROLLOUT 100%`, or take it back with `mcprov rollout abort ROLLOUT`, where ROLLOUT is that number",
	remedy.AbortRollout:   "take it back with `mcprov rollout abort`, or drop a scheduled step with `mcprov rollout cancel`",
	remedy.ListRollouts:   "`mcprov rollout list` shows those there are",
	remedy.MapColumn:      "say what a column holds with --column NAME=ROLE, or give --ignore-column NAME",
	remedy.ChooseSheet:    "name the one to read with --sheet, or give --sheet '*' for all that are visible",
	remedy.SkipCheckDigit: "if the label itself is wrong, give --no-check-digit",
	remedy.ListTemplates:  "`mcprov template list` shows those there are",
	remedy.ListDocuments:  "`mcprov document list` shows those there are",
	remedy.ListRanges:     "give a range exactly as `mcprov range list` shows it",
	remedy.ListTokens:     "`mcprov token list` shows those there are",
	remedy.ListChanges:    "`mcprov audit` shows the changes",
	remedy.ExportRanges:   "get it plain, and its ranges with `mcprov range export`",
	remedy.PreviewDevice:  "`mcprov preview` shows what it would get",
}
