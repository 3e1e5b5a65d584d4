// @ts-check
// Conveniences only: every page works without this file.

import { addPickers } from "./picker.js";
import { localizeTimes } from "./times.js";
import "./forms.js";
import "./terms.js";

/**
 * Shows the leaves whose path, value or help holds what is typed.
 * @param {HTMLFormElement} form
 */
function filterLeaves(form) {
  const input = /** @type {HTMLInputElement} */ (form.querySelector("#filter"));
  const count = /** @type {HTMLOutputElement} */ (form.querySelector("output"));
  const leaves = /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll(".leaf"));
  const branches = /** @type {NodeListOf<HTMLDetailsElement>} */ (document.querySelectorAll(".tree details"));
  input.addEventListener("input", () => {
    const wanted = input.value.trim().toLowerCase();
    let matches = 0;
    for (const leaf of leaves) {
      leaf.hidden = !leaf.dataset.text?.toLowerCase().includes(wanted);
      matches += leaf.hidden ? 0 : 1;
    }
    for (const branch of branches) {
      branch.hidden = wanted !== "" && !branch.querySelector(".leaf:not([hidden])");
      branch.open ||= wanted !== "";
    }
    count.value = wanted ? `Matching values: ${matches}` : "";
  });
}

/**
 * Numbers the editor's lines, marks those with problems, and lets a problem's link select its line.
 * @param {HTMLTextAreaElement} text
 */
function numberLines(text) {
  const gutter = /** @type {HTMLElement} */ (text.previousElementSibling);
  const links = [.../** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll("a[data-line]"))];
  const faulty = new Set(links.map((link) => Number(link.dataset.line)));
  let drawn = 0;
  const draw = () => {
    const lines = text.value.split("\n").length;
    if (lines === drawn) return;
    // Once lines are added or removed, the marks would point at the wrong ones.
    if (drawn > 0) faulty.clear();
    drawn = lines;
    const numbers = document.createDocumentFragment();
    for (let line = 1; line <= lines; line++) {
      const textContent = String(line);
      numbers.append(faulty.has(line) ? Object.assign(document.createElement("mark"), { textContent }) : textContent, "\n");
    }
    numbers.normalize();
    gutter.replaceChildren(numbers);
  };
  draw();
  text.addEventListener("input", draw);
  text.addEventListener("scroll", () => (gutter.scrollTop = text.scrollTop));
  for (const link of links) {
    link.addEventListener("click", (event) => {
      event.preventDefault();
      const lines = text.value.split("\n").slice(0, Number(link.dataset.line));
      const end = lines.join("\n").length;
      text.focus();
      text.setSelectionRange(end - lines[lines.length - 1].trimStart().length, end);
      text.scrollTop = lines.length * parseFloat(getComputedStyle(text).lineHeight) - text.clientHeight / 2;
    });
  }
}

/** @type {FileList | null} The file being imported, which a new page would lose. */
let kept = null;

/**
 * Sends a step of an import without leaving the page, so that its file is chosen only once.
 * @param {HTMLFormElement} form
 * @param {SubmitEvent} event
 */
async function keepFile(form, event) {
  const step = event.submitter?.getAttribute("value");
  if (step === "save") return;
  event.preventDefault();
  kept = /** @type {HTMLInputElement | null} */ (form.querySelector("[type=file]"))?.files ?? kept;
  const body = new FormData(form, event.submitter);
  if (step === "edit") body.delete("file");
  const button = /** @type {HTMLButtonElement} */ (event.submitter);
  button.disabled = true;
  button.textContent = "Working…";
  const page = await fetch(form.action, { method: "POST", body })
    .then((response) => response.text())
    .then((html) => new DOMParser().parseFromString(html, "text/html"), () => null);
  const main = page?.querySelector("main");
  if (!page || !main) {
    // The browser's own page says best what went wrong.
    form.submit();
    return;
  }
  document.title = page.title;
  document.querySelector("main")?.replaceWith(main);
  addPickers(main);
  localizeTimes(main);
  const input = main.querySelector("input[type=file]");
  if (input instanceof HTMLInputElement && kept) {
    input.files = kept;
    input.closest(".confirm label")?.setAttribute("hidden", "");
  }
  main.focus();
  window.scrollTo(0, 0);
}

addPickers(document);
localizeTimes(document);

const filter = document.querySelector("#leaf-filter");
if (filter instanceof HTMLFormElement) filterLeaves(filter);

// After a misread, a second scan replaces the first and is not added to it.
const misread = document.querySelector("#q[aria-invalid]");
if (misread instanceof HTMLInputElement) misread.select();

const editor = document.querySelector(".editor textarea");
if (editor instanceof HTMLTextAreaElement) numberLines(editor);

document.addEventListener("submit", (event) => {
  if (event.target instanceof HTMLFormElement && "keepsFile" in event.target.dataset) keepFile(event.target, event);
});
