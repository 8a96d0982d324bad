// A table that can be sorted, searched and worked by keyboard.
// A column is { heading, kind }. A row is { key, cells }, and a cell is a value or [value, tint].

const FORMATS = {
  text: String,
  moment,
  duration: lasting,
  signed: (seconds) => `${seconds <= -0.05 ? "−" : "+"}${Math.abs(seconds).toFixed(1)} s`,
  number: (number) => number.toFixed(2),
};

function swatch(tint) {
  const made = element("i", {});
  made.style.background = colour(tint);
  return made;
}

/** Return what shows a value: its colour if it has one, and its words. */
function written(kind, value, tint) {
  const none = kind === "text" ? "" : "–";
  return [...(tint ? [swatch(tint)] : []), value === null ? none : FORMATS[kind](value)];
}

function tableCell(tag, kind, ...content) {
  return element(tag, { className: kind === "text" ? "" : "number" }, ...content);
}

const LONGEST_LINE = 24; // letters; a cell with more may wrap
const inOrder = new Intl.Collator("en", { numeric: true }).compare; // task 9 before task 10

/** Make a group one stop for the Tab key, within which two arrow keys, Home and End move. */
function rove(group, items, [back, on]) {
  group.addEventListener("focusin", ({ target }) => {
    if (items().includes(target)) setTabStop(items(), target);
  });
  group.addEventListener("keydown", (event) => {
    const all = items();
    const at = all.indexOf(event.target);
    const next = all[{ [back]: at - 1, [on]: at + 1, Home: 0, End: all.length - 1 }[event.key]];
    if (!next) return;
    event.preventDefault();
    next.focus();
  });
}

function setTabStop(items, stop = items.find((item) => item.tabIndex === 0) ?? items[0]) {
  for (const item of items) item.tabIndex = item === stop ? 0 : -1;
}

class Table {
  /** Rows beyond this many are counted below the table, and can be reached by searching. */
  mostRows = Infinity;
  #rest = element("p", { className: "note" });
  #columns;
  #choose;
  #body;
  #heads;
  #rows = [];
  #lines = new Map(); // each row's element and what it shows, by the row's key
  #test = () => true;
  #sorting = null;

  /** `choose`, if there is one, is called with the row that is clicked or entered. */
  constructor(id, columns, choose) {
    [this.#columns, this.#choose] = [columns, choose];
    const buttons = columns.map(({ heading }, column) => {
      return element("button", { type: "button", onclick: () => this.#sortBy(column) }, heading);
    });
    this.#heads = columns.map(({ kind }, column) => tableCell("th", kind, buttons[column]));
    const head = byId(id).createTHead();
    head.append(element("tr", {}, ...this.#heads));
    rove(head, () => buttons, ["ArrowLeft", "ArrowRight"]);
    setTabStop(buttons);
    this.#body = byId(id).createTBody();
    byId(id).after(this.#rest);
    if (choose) rove(this.#body, () => [...this.#body.rows], ["ArrowUp", "ArrowDown"]);
  }

  /** Show these rows. One that is there already keeps its element, and so the focus. */
  show(rows) {
    const before = this.#lines;
    this.#lines = new Map();
    this.#rows = rows.map((row, index) => ({ ...row, key: row.key || index }));
    for (const row of this.#rows) {
      const line = before.get(row.key) ?? this.#newLine();
      this.#lines.set(row.key, Object.assign(line, { row }));
    }
    this.#arrange();
  }

  filter(test) {
    this.#test = test;
    this.#arrange();
  }

  line(key) {
    return this.#lines.get(key)?.element;
  }

  value(row, heading) {
    return valueIn(row, this.#columns.findIndex((column) => column.heading === heading));
  }

  /**
   * Return a test for the rows that hold some words. If those are a whole id in one of the columns
   * named, such as "3" or "task 3", only that counts.
   */
  search(query, idColumns) {
    const wanted = query.trim().toLowerCase();
    const named = (row) => idColumns.some((heading) => {
      const id = this.value(row, heading)?.toLowerCase();
      return id && (id === wanted || `${heading.toLowerCase()} ${id}` === wanted);
    });
    if (this.#rows.some(named)) return named;
    return (row) => this.#columns.some(({ kind }, column) => {
      return kind === "text" && (valueIn(row, column) ?? "").toLowerCase().includes(wanted);
    });
  }

  #newLine() {
    const line = { element: element("tr", {}) };
    if (!this.#choose) return line;
    const chosen = (event) => {
      event.preventDefault();
      for (const other of this.#lines.values()) other.element.ariaCurrent = other === line || null;
      this.#choose(line.row);
    };
    line.element.addEventListener("click", chosen);
    line.element.addEventListener("keydown", (event) => {
      if (event.key === "Enter" || event.key === " ") chosen(event);
    });
    return line;
  }

  /** Return a row's element, with its cells written afresh if they have changed. */
  #filled(row) {
    const [line, content] = [this.#lines.get(row.key), JSON.stringify(row.cells)];
    if (line.content === content) return line.element;
    const cells = this.#columns.map(({ kind }, column) => {
      const cell = tableCell("td", kind, ...written(kind, ...[row.cells[column]].flat()));
      cell.classList.toggle("prose", cell.textContent.length > LONGEST_LINE);
      return cell;
    });
    line.content = content;
    line.element.replaceChildren(...cells);
    return line.element;
  }

  /** Sort one way, then the other, then not at all. Lengths of time come longest first. */
  #sortBy(column) {
    const first = ["text", "moment"].includes(this.#columns[column].kind) ? 1 : -1;
    const now = this.#sorting?.column === column ? this.#sorting.sign : 0;
    const sign = { 0: first, [first]: -first }[now];
    this.#sorting = sign ? { column, sign } : null;
    for (const head of this.#heads) head.ariaSort = null;
    if (sign) this.#heads[column].ariaSort = sign > 0 ? "ascending" : "descending";
    this.#arrange();
  }

  #compare(one, two) {
    const { column, sign } = this.#sorting;
    const [a, b] = [valueIn(one, column), valueIn(two, column)];
    if (a === null || b === null) return (a === null) - (b === null); // empty cells come last
    return sign * (typeof a === "number" ? a - b : inOrder(a, b));
  }

  #arrange() {
    const rows = this.#rows.filter(this.#test);
    if (this.#sorting) rows.sort((one, two) => this.#compare(one, two));
    const lines = rows.slice(0, this.mostRows).map((row) => this.#filled(row));
    const rest = rows.length - lines.length;
    this.#rest.textContent = rest ? `and ${rest} more, which a search will find` : "";
    const [present, focused] = [this.#body.rows, document.activeElement];
    if (lines.length !== present.length || lines.some((line, index) => line !== present[index])) {
      this.#body.replaceChildren(...lines);
      if (lines.includes(focused)) focused.focus({ preventScroll: true });
    }
    if (this.#choose) setTabStop(lines);
  }
}

const valueIn = (row, column) => [row.cells[column]].flat()[0] ?? null;
