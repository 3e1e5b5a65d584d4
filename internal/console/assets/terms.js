// @ts-check
// A term is a link to the glossary. This shows its meaning in place, so that a half-filled form is not left.

/** @param {HTMLAnchorElement} term */
function showMeaning(term) {
  const more = Object.assign(document.createElement("a"), { href: term.href, target: "_blank", textContent: "Glossary" });
  const note = Object.assign(document.createElement("p"), { className: "meaning", popover: "auto", role: "note", tabIndex: -1 });
  note.append(term.title, " ", more);
  note.addEventListener("toggle", () => {
    if (note.matches(":popover-open")) return;
    note.remove();
    if (document.activeElement === document.body) term.focus({ preventScroll: true });
  });
  document.body.append(note);
  note.showPopover();
  const margin = 8;
  const word = term.getBoundingClientRect();
  const fitsBelow = word.bottom + note.offsetHeight + margin < innerHeight;
  note.style.left = `${scrollX + Math.max(margin, Math.min(word.left, innerWidth - note.offsetWidth - margin))}px`;
  note.style.top = `${scrollY + (fitsBelow ? word.bottom + margin : word.top - note.offsetHeight - margin)}px`;
  note.focus({ preventScroll: true });
}

document.addEventListener("click", (event) => {
  const term = event.target instanceof Element ? event.target.closest("a.term") : null;
  if (term instanceof HTMLAnchorElement && "showPopover" in term) {
    event.preventDefault();
    showMeaning(term);
  }
});
