package codec

import "mcprov/internal/store"

// Pairs is the layout of a radio's labels or own values.
func Pairs(c *Coder, p *store.Pairs) { Text(c, (*string)(p)) }

// Radio is the layout of a radio's record.
func Radio(c *Coder, r *store.Radio) {
	Field(c, 1, Device, &r.Device)
	Field(c, 2, Text, &r.Domain)
	Field(c, 3, Text, &r.Name)
	Field(c, 4, Pairs, &r.Labels)
	Field(c, 5, Pairs, &r.Values)
	Field(c, 6, Bool, &r.Blocked)
	Field(c, 7, Bool, &r.Wipe)
	End(c)
}

// RadioRun is the layout of some radios' records.
func RadioRun(c *Coder, run *store.RadioRun) { List(Radio)(c, (*[]store.Radio)(run)) }
