package provision

import (
	"fmt"

	"mcprov/internal/mcs"
)

// renderAgain rebuilds the current and the tried revisions from their stored originals, if
// other rules than this release's rendered them. Their claims stay as they are.
func (d *draft) renderAgain() error {
	// A node of an older release leaves a newer one's work alone.
	if d.base.RenderVersion >= mcs.RenderVersion {
		return nil
	}
	d.change.RenderVersion = mcs.RenderVersion
	for doc := range d.base.BothSides(mcs.Kinds...) {
		r, err := d.s.store.Revision(d.ctx, doc.Key, doc.Number)
		if err != nil {
			return fmt.Errorf("reading %s: %w", doc.Key, err)
		}
		read := mcs.Read(r.Text, mcs.Options{Kind: r.Key.Kind})
		if read.Tree == nil {
			continue // no longer readable, so it keeps the rendering that it has
		}
		if r.Rendering, err = d.render(read); err != nil {
			return err
		}
		if doc == d.base.Tried(doc.Key) {
			d.change.Tried = append(d.change.Tried, r)
		} else {
			d.change.Documents = append(d.change.Documents, r)
		}
	}
	return nil
}
