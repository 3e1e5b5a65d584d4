// @ts-check
// A document's form: finding a field, and a blank entry at the end of each list.

/** @type {WeakMap<Element, HTMLElement>} Each blank entry as it was before anything was typed in it. */
const untouched = new WeakMap();

/**
 * Returns the blank entries around an element, innermost first.
 * @param {EventTarget | null} target
 * @returns {HTMLElement[]}
 */
function blanksAround(target) {
  const blank = target instanceof Element ? target.closest("[data-entry]") : null;
  return blank instanceof HTMLElement ? [blank, ...blanksAround(blank.parentElement)] : [];
}

/**
 * Puts the next blank entry after one that has been typed in.
 * @param {HTMLElement} used
 */
function addBlank(used) {
  const next = untouched.get(used);
  const path = used.dataset.entry;
  if (!next || !path) return;
  const nextPath = path.replace(/(?:\[(\d+)\])?$/, (_, nth) => `[${Number(nth ?? 1) + 1}]`);
  for (const element of [next, ...next.querySelectorAll("[name], [data-entry]")]) {
    for (const attribute of ["name", "data-entry"]) {
      const value = element.getAttribute(attribute);
      if (value) element.setAttribute(attribute, value.replace(path, () => nextPath));
    }
  }
  next.removeAttribute("open");
  delete used.dataset.entry;
  used.classList.remove("blank");
  used.after(next);
}

/** @type {Set<HTMLDetailsElement>} The groups to close again when the search changes, unless they are typed in. */
const openedBySearch = new Set();

/** With more matches than this, closed groups stay closed: opening hundreds would take seconds. */
const maxOpened = 30;

/**
 * Shows the fields that have every word in their label, name or value, or in a heading around them.
 * @param {Element} holder
 * @param {string[]} words
 * @returns {HTMLElement[]} those fields
 */
function findFields(holder, words) {
  const items = /** @type {HTMLElement[]} */ ([...(holder.querySelector(":scope > .settings") ?? holder).children]);
  return items.filter((item) => item.matches(".setting, .group, section")).flatMap((item) => {
    const isField = item.matches(".setting");
    const value = /** @type {HTMLInputElement | null} */ (isField ? item.querySelector("input:not([type]), textarea") : null)?.value;
    const text = `${(isField ? item : item.querySelector(":scope > summary"))?.textContent ?? ""} ${value ?? ""}`.toLowerCase();
    const missing = words.filter((word) => !text.includes(word));
    const found = isField ? [item].filter(() => missing.length === 0) : findFields(item, missing);
    item.toggleAttribute("hidden", found.length === 0 && words.length > 0);
    return found;
  });
}

/**
 * @param {HTMLFormElement} form
 * @param {string} typed
 */
function search(form, typed) {
  for (const group of openedBySearch) group.open = false;
  openedBySearch.clear();
  const words = typed.toLowerCase().split(/\s+/).filter(Boolean);
  const fields = findFields(form, words);
  form.querySelector("#no-field")?.toggleAttribute("hidden", fields.length > 0);
  for (const field of words.length > 0 && fields.length <= maxOpened ? fields : []) {
    for (let group = field.parentElement; group; group = group.parentElement) {
      if (group instanceof HTMLDetailsElement && !group.open) {
        group.open = true;
        openedBySearch.add(group);
      }
    }
  }
}

/** @param {HTMLFormElement} form */
function assist(form) {
  form.addEventListener("focusin", (event) => {
    for (const blank of blanksAround(event.target)) {
      if (!untouched.has(blank)) untouched.set(blank, /** @type {HTMLElement} */ (blank.cloneNode(true)));
    }
  });
  form.addEventListener("input", (event) => {
    blanksAround(event.target).forEach(addBlank);
    for (const group of openedBySearch) {
      if (group.contains(/** @type {Node} */ (event.target))) openedBySearch.delete(group);
    }
  });

  const box = /** @type {HTMLInputElement} */ (form.querySelector("#find-field"));
  let pause = 0;
  box.closest("label")?.removeAttribute("hidden");
  box.addEventListener("input", () => {
    clearTimeout(pause);
    pause = setTimeout(() => search(form, box.value), 200);
  });
  // The box has a form of its own, so that Enter in it does not lead to the review.
  box.form?.addEventListener("submit", (event) => {
    event.preventDefault();
    clearTimeout(pause);
    search(form, box.value);
  });
}

const form = document.querySelector("#settings");
if (form instanceof HTMLFormElement) assist(form);

// One box ticks or clears all the documents of the page across them.
const all = document.querySelector("#tick-all");
if (all instanceof HTMLInputElement) {
  all.closest("label")?.removeAttribute("hidden");
  all.addEventListener("change", () => {
    for (const box of /** @type {NodeListOf<HTMLInputElement>} */ (document.querySelectorAll("[name^='in:']"))) box.checked = all.checked;
  });
}
