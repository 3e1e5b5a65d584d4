// @ts-check
// Conveniences only: every page works without this file.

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
      branch.hidden = !branch.querySelector(".leaf:not([hidden])");
      branch.open ||= wanted !== "";
    }
    count.value = wanted ? `Matching leaves: ${matches}` : "";
  });
}

const filter = document.querySelector("#leaf-filter");
if (filter instanceof HTMLFormElement) filterLeaves(filter);
