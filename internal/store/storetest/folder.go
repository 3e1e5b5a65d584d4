package storetest

func testFolder(s *subject) {
	Fill(s.t, s)
	r := revision(fire, 3)
	r.Folder = "County Fire ✓"
	s.commit(saving(3, r))
	s.restart()
	Equal(s.t, "revision", must(s.Revision(s.t.Context(), fire, 3))(s.t), r)
	Equal(s.t, "current", s.load().Documents[0], withoutText(r))
	Equal(s.t, "listed", must(s.Revisions(s.t.Context(), fire, 0, 1))(s.t)[0].Folder, r.Folder)
	Sound(s.t, s)
}
