// The data as the library understood them, with the means to put them right.

import { button, byId, fill, h, notes, prose } from "./dom";
import { showForm } from "./form";
import { findingsOf, type Answer, type Place, type Sheet, type Suspect } from "./protocol";
import { MAIN, tableFrom, type Work } from "./work";

/** Replaces the table by its text with one line changed. A workbook becomes CSV. */
function correct(sheet: Sheet, line: number, change: (text: string) => string, work: Work): void {
  const lines = sheet.text.split("\n");
  lines[line - 1] = change(lines[line - 1] ?? "");
  const key = [...work.tables].find(([, table]) => table.name === sheet.name)?.[0] ?? MAIN;
  if (key === MAIN && work.settings.has("sheet")) work.set("sheet", "");
  // A second correction may come before the table has been read again.
  sheet.name = sheet.name.replace(/(_corrected)?(\.\w+)?$/, "_corrected.csv");
  sheet.text = lines.join("\n");
  work.setTable(key, tableFrom(sheet.name, sheet.text));
  showForm(work);
  byId("understood").focus();
}

function withCell(text: string, cells: string[], column: number, value: string): string {
  const written = cells.map((cell) => (text.includes(cell) ? cell : cell.replaceAll('"', '""')));
  let start = 0;
  for (const cell of written.slice(0, column)) start = text.indexOf(cell, start) + cell.length;
  start = text.indexOf(written[column] ?? "", start);
  return text.slice(0, start) + value + text.slice(start + (written[column] ?? "").length);
}

function editor(value: string, label: string, apply: (value: string) => void): HTMLInputElement {
  const input = h("input", { type: "text", value, ariaLabel: label, spellcheck: false });
  input.onchange = (): void => {
    apply(input.value);
  };
  return input;
}

/** The names in the command's own line on its columns. */
function columnNames(work: Work): string[] {
  const words = work.about.input.replace(/^.*?Columns:/s, "").split(/[,;:.()]|\b(?:or|with|and|optionally)\b/);
  return [...new Set(words.map((word) => word.trim()).filter((word) => /^[a-z][a-z0-9_]*$/.test(word)))];
}

function chooser(header: string, work: Work): HTMLSelectElement {
  const taken = [...work.settings].find(([key, value]) => key.startsWith("columns.") && value === header)?.[0];
  const options = columnNames(work).map((name) => h("option", { value: `columns.${name}` }, `is ${name}`));
  const select = h("select", { ariaLabel: `The meaning of ${header}` }, h("option", { value: "" }, "as named"), ...options);
  select.value = taken ?? "";
  select.id = `column-${header}`;
  select.onchange = (): void => {
    if (taken) work.set(taken, "");
    if (select.value) work.set(select.value, header);
    showForm(work);
  };
  return select;
}

function tableOfSheet(sheet: Sheet, doubts: Place[], work: Work): HTMLElement {
  const isMain = work.tables.get(MAIN)?.name === sheet.name;
  const head = sheet.headers.map((header) => h("th", { scope: "col" }, h("div", {}, header), isMain && chooser(header, work)));
  const rows = sheet.rows.map(({ line, cells }) => {
    const doubted = doubts.some((place) => place.file === sheet.name && place.line === line);
    const shown = cells.map((cell, c) => {
      const apply = (value: string): void => {
        correct(sheet, line, (text) => withCell(text, cells, c, value), work);
        cells[c] = value;
      };
      return h("td", {}, doubted && cell !== "" ? editor(cell, `${sheet.headers[c] ?? ""} on line ${line}`, apply) : cell);
    });
    return h("tr", { className: doubted ? "suspect" : "" }, h("th", { scope: "row" }, `${line}${doubted ? " ⚠" : ""}`), ...shown);
  });
  return h(
    "div",
    { className: "scroll", tabIndex: 0, role: "region", ariaLabel: sheet.name },
    h(
      "table",
      {},
      h("caption", {}, `${sheet.name}: ${rows.length} of ${sheet.size.toLocaleString("en")} rows`),
      h("thead", {}, h("tr", {}, h("th", { scope: "col" }, "Line"), ...head)),
      h("tbody", {}, ...rows),
    ),
  );
}

/** The whole line of an error, which may have a cell too few or too many. */
function lineEditor(place: Place, sheets: Sheet[], work: Work): HTMLElement | false {
  const sheet = sheets.find((each) => each.name === place.file);
  const line = place.line ?? 0;
  if (!sheet || line === 0) return false;
  const input = editor(sheet.text.split("\n")[line - 1] ?? "", `Line ${line}`, (value) => {
    correct(sheet, line, () => value, work);
  });
  return h("label", { className: "line" }, `Line ${line}, which you can correct here`, input);
}

function suspectItem(suspect: Suspect, work: Work): HTMLElement {
  const mayConfirm = suspect.time !== "" && work.about.keys.some((key) => key.key === "confirm" && key.meaning.includes("suspect"));
  const confirm = button("It is right", () => {
    work.set("confirm", [work.settings.get("confirm"), suspect.time].filter(Boolean).join(","));
    showForm(work);
    byId("understood").focus();
  });
  return h("li", {}, `Line ${suspect.line ?? 0}: `, ...prose(suspect.problem), " ", mayConfirm && confirm);
}

export function showData(answer: Answer, work: Work): void {
  const { data, error, warnings, suspects = [] } = findingsOf(answer);
  const open = suspects.filter((suspect) => !suspect.confirmed).slice(0, 100);
  const figures = h("div", { className: "figures" });
  figures.innerHTML = answer.figures;
  const focused = document.activeElement?.id ?? "";
  fill(
    byId("understood"),
    data !== undefined && h("p", {}, h("b", {}, "Understood as: "), `${data}.`),
    error && h("div", { className: "refusal" }, h("p", {}, ...prose(error.message)), lineEditor(error, answer.sheets, work)),
    open.length > 0 &&
      h(
        "div",
        { className: "warnings" },
        h("b", {}, "These look mistyped. You can correct them in the table below."),
        h("ul", {}, ...open.map((suspect) => suspectItem(suspect, work))),
      ),
    notes("warnings", "Warnings", warnings.filter((w) => w.code !== "suspect_value").map((w) => w.message)),
    ...answer.sheets.filter((sheet) => sheet.size > 0).map((sheet) => tableOfSheet(sheet, error ? [...open, error] : open, work)),
    figures,
  );
  if (focused.startsWith("column-")) document.getElementById(focused)?.focus();
}
