// @ts-check
// A long menu becomes a box that is searched by typing. The menu stays, hidden, and is what the form sends.

const longestPlainMenu = 12;
const maxShown = 50;
let pickers = 0;

class Picker {
  /** @type {HTMLOptionElement[]} The options that the list shows. */
  shown = [];
  active = -1;

  /** @param {HTMLSelectElement} menu */
  constructor(menu) {
    this.menu = menu;
    this.list = Object.assign(document.createElement("span"), { id: `picker-${++pickers}`, role: "listbox", hidden: true, tabIndex: -1 });
    this.box = Object.assign(document.createElement("input"), {
      role: "combobox", ariaAutoComplete: "list", ariaExpanded: "false", autocomplete: "off", autocapitalize: "off", spellcheck: false,
      placeholder: menu.options[0].value ? "" : menu.options[0].text, required: menu.required, ariaLabel: menu.ariaLabel,
    });
    this.box.setAttribute("aria-controls", this.list.id);
    const frame = Object.assign(document.createElement("span"), { className: "picker" });
    frame.append(this.box, this.list);
    menu.before(frame);
    Object.assign(menu, { hidden: true, required: false });
    this.showChoice();

    menu.addEventListener("change", () => this.showChoice());
    this.box.addEventListener("focus", () => this.box.select());
    this.box.addEventListener("click", () => this.list.hidden && this.open(this.box.validity.customError ? this.box.value : ""));
    this.box.addEventListener("input", () => this.search());
    this.box.addEventListener("keydown", (event) => this.press(event));
    this.box.addEventListener("blur", () => this.leave());
    this.list.addEventListener("mousedown", (event) => event.preventDefault()); // the box keeps the focus
    this.list.addEventListener("click", (event) => {
      event.preventDefault(); // the label around it would pass the click to the box
      this.choose(this.shown[[...this.list.children].findIndex((row) => row === event.target)]);
    });
  }

  showChoice() {
    this.box.value = this.menu.value ? this.menu.selectedOptions[0].text : "";
    this.box.setCustomValidity("");
  }

  /** Half a name must not pass for the choice that was made before it. */
  search() {
    const typed = this.box.value.trim();
    this.menu.value = "";
    this.box.setCustomValidity(typed ? "Choose one from the list." : "");
    this.open(typed);
  }

  /** @param {string} typed */
  open(typed) {
    const words = typed.toLowerCase().split(/\s+/);
    const found = [...this.menu.options].filter((option) =>
      (option.value || (!typed && !this.box.required)) && words.every((word) => option.text.toLowerCase().includes(word)));
    this.shown = found.slice(0, maxShown);
    this.list.replaceChildren(...this.shown.map((option, i) =>
      Object.assign(document.createElement("span"), { id: `${this.list.id}-${i}`, role: "option", textContent: option.text })));
    if (found.length === 0 || found.length > maxShown) {
      const textContent = found.length ? `${(found.length - maxShown).toLocaleString("en")} more. Type to find one.` : "Nothing has that in its name.";
      this.list.append(Object.assign(document.createElement("small"), { textContent }));
    }
    this.setOpen(true);
    this.list.scrollTop = 0;
    this.highlight(typed ? 0 : -1);
  }

  /** @param {boolean} open */
  setOpen(open) {
    this.list.hidden = !open;
    this.box.ariaExpanded = String(open);
  }

  /** @param {number} index */
  highlight(index) {
    this.active = Math.min(index, this.shown.length - 1);
    this.list.querySelector("[aria-selected]")?.removeAttribute("aria-selected");
    const row = this.list.children[this.active];
    this.box.setAttribute("aria-activedescendant", row?.id ?? "");
    row?.setAttribute("aria-selected", "true");
    row?.scrollIntoView({ block: "nearest" });
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    if (event.key === "ArrowDown" || event.key === "ArrowUp") {
      if (this.list.hidden) this.open("");
      this.highlight(Math.max(this.active + (event.key === "ArrowDown" ? 1 : -1), 0));
    } else if (event.key === "Enter" && !this.list.hidden && this.active >= 0) {
      this.choose(this.shown[this.active]);
    } else if (event.key === "Escape") {
      this.setOpen(false);
    } else {
      return;
    }
    event.preventDefault();
  }

  leave() {
    if (this.box.validity.customError && this.shown.length === 1) this.choose(this.shown[0]);
    this.setOpen(false);
  }

  /** @param {HTMLOptionElement | undefined} option */
  choose(option) {
    if (!option) return;
    option.selected = true;
    this.menu.dispatchEvent(new Event("change", { bubbles: true }));
    this.setOpen(false);
  }
}

/** @param {ParentNode} root */
export function addPickers(root) {
  for (const menu of /** @type {NodeListOf<HTMLSelectElement>} */ (root.querySelectorAll("select[name=template], select[data-picker]"))) {
    if (menu.options.length > longestPlainMenu) new Picker(menu);
  }
}
