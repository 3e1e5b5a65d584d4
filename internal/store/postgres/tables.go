package postgres

import (
	"strings"

	"mcprov/internal/store"
	"mcprov/internal/store/codec"
)

// How many rows make a page, by their size.
const (
	smallRows = 5000
	largeRows = 64
)

func keyFields(k *store.Key, rest ...any) []any {
	return append([]any{kind(&k.Kind), text{&k.User}, text{&k.Domain}, text{&k.Name}}, rest...)
}

var headers = table[header]{
	name: "mcprov_installation", columns: strings.Fields("version stamp render_version server_key format1_follows lost_at"),
	fields: func(h *header) []any {
		return []any{number(&h.Version), number(&h.stamp), number(&h.RenderVersion), blob{&h.ServerKey}, flag{&h.format1Follows}, number(&h.LostAt)}
	},
}

var trees = table[store.Tree]{
	name: "mcprov_trees", columns: strings.Fields("hash data"), keys: 1, page: largeRows, immutable: true,
	fields: func(t *store.Tree) []any { return []any{fixed{t.Hash[:]}, blob{&t.Data}} },
}

// The last two columns stay last, since lists leave them out.
var revisions = table[store.Revision]{
	name: "mcprov_revisions", keys: 5, page: largeRows,
	columns: strings.Fields(`kind xui domain name number at actor note owner text_hash title id_at tree
		secret is_default preselected profile_user profile_index folder device_copy original`),
	fields: func(r *store.Revision) []any {
		return keyFields(&r.Key, number(&r.Number), moment{&r.At}, text{&r.Actor}, text{&r.Note}, text{&r.Owner},
			fixed{r.TextHash[:]}, text{&r.Title}, number(&r.IDAt), fixed{r.Tree[:]}, flag{&r.Secret}, flag{&r.Default},
			flag{&r.Preselected}, text{&r.ProfileUser}, number(&r.ProfileIndex), text{&r.Folder}, blob{&r.Copy}, blob{&r.Text})
	},
}

var documents = table[store.Current]{
	name: "mcprov_documents", columns: strings.Fields("kind xui domain name number"), keys: 4, page: smallRows,
	fields: func(d *store.Current) []any { return keyFields(&d.Key, number(&d.Number)) },
}

type claimRow struct {
	template store.Key
	store.Claim
}

var claims = table[claimRow]{
	name: "mcprov_claims", columns: strings.Fields("kind xui domain name range source note"), keys: 6, page: smallRows,
	fields: func(c *claimRow) []any {
		return keyFields(&c.template, identity{&c.Range}, number(&c.Source), text{&c.Note})
	},
}

var tokens = table[store.Token]{
	name: "mcprov_tokens", keys: 1, page: smallRows,
	columns: strings.Fields("name role domain identity hash digest_md5 digest_sha256 created created_by logins expires last_used"),
	fields: func(t *store.Token) []any {
		return []any{
			text{&t.Name}, text{&t.Role}, text{&t.Domain}, text{&t.Identity}, fixed{t.Hash[:]},
			text{&t.DigestMD5}, text{&t.DigestSHA256}, moment{&t.Created}, text{&t.CreatedBy}, code(&t.Logins, codec.DigestLogins),
			moment{&t.Expires}, moment{&t.LastUsed},
		}
	},
}

var accounts = table[store.DMAccount]{
	name: "mcprov_dm_accounts", keys: 1, page: smallRows,
	columns: strings.Fields("device generation username password nonce server_password server_nonce"),
	fields: func(a *store.DMAccount) []any {
		return []any{
			identity{&a.Device}, number(&a.Generation), text{&a.Username}, text{&a.Password}, blob{&a.Nonce},
			text{&a.ServerPassword}, blob{&a.ServerNonce},
		}
	},
}

// The last column stays last, since followers leave it out.
var audit = table[store.AuditEntry]{
	name: "mcprov_audit", columns: strings.Fields("id at actor action domains documents summary reason trace details"), keys: 1, page: 500,
	fields: func(e *store.AuditEntry) []any {
		return []any{
			number(&e.ID), moment{&e.At}, text{&e.Actor}, text{&e.Action}, code(&e.Domains, codec.Texts),
			code(&e.Documents, codec.Keys), text{&e.Summary}, text{&e.Reason}, blob{&e.Trace}, code(&e.Details, codec.Texts),
		}
	},
}

var undos = table[store.Undo]{
	name: "mcprov_undo_records", columns: strings.Fields("version data"), keys: 1, page: 4,
	fields: func(u *store.Undo) []any { return []any{number(&u.Version), blob{&u.Data}} },
}

var states = table[store.DMState]{
	name: "mcprov_dm_devices", columns: strings.Fields("device version generation nonce server_nonce objects"), keys: 1, page: smallRows,
	fields: func(s *store.DMState) []any {
		return []any{
			identity{&s.Device}, number(&s.Version), number(&s.Generation), blob{&s.Nonce}, blob{&s.ServerNonce},
			code(&s.Objects, codec.DMObjects),
		}
	},
}

// servedRow's id is the hash of its content, so servers agree on it without
// asking. A row from format 1 keeps the id that it had.
type servedRow struct {
	id store.Hash
	store.Served
}

var served = table[servedRow]{
	name: "mcprov_served", columns: strings.Fields("id kind xui domain name revision tree device_copy names"), keys: 1, page: smallRows, immutable: true,
	fields: func(s *servedRow) []any {
		return append([]any{fixed{s.id[:]}}, keyFields(&s.Key, number(&s.Revision), fixed{s.Tree[:]}, fixed{s.Copy[:]}, fixed{s.Names[:]})...)
	},
}

type deliveryRow struct {
	store.Delivery
	servedID []byte // nil if nothing was served
	version  int64  // counts the merges into the row
}

var deliveries = table[deliveryRow]{
	name: "mcprov_ledger", columns: strings.Fields("device kind channel served at_ms level anonymous failed version own refusal"), keys: 3, page: smallRows,
	fields: func(d *deliveryRow) []any {
		return []any{
			identity{&d.Device}, kind(&d.Kind), number(&d.Channel), blob{&d.servedID}, number(&d.At), number(&d.Level),
			flag{&d.Anonymous}, flag{&d.Failed}, number(&d.version), number(&d.Own), number(&d.Refusal),
		}
	},
	replaceIf: "old.version = excluded.version - 1",
}
