// The form, made from the schema.

import { button, byId, fill, h, prose } from "./dom";
import type { Key } from "./protocol";
import { MAIN, tableOf, type Work } from "./work";

/** A part in capitals stands for any name. */
const isWild = (part: string): boolean => /^[A-Z]/.test(part);
const isPattern = (key: Key): boolean => key.key.split(".").some(isWild);

function describing(name: string, keys: Key[]): Key | undefined {
  const matches = (key: Key): boolean => new RegExp(`^${key.key.replace(/[A-Z]+/g, ".+")}$`).test(name);
  const inner = keys.filter((key) => name.endsWith(`.${key.key}`) && key.key !== MAIN);
  const outer = keys.find(matches);
  return (outer?.key.endsWith("KEY") ? inner.sort((a, b) => b.key.length - a.key.length)[0] : undefined) ?? outer;
}

function control(name: string, key: Key | undefined, work: Work): HTMLElement[] {
  const id = `key-${name}`;
  if (key?.value === "FILE") {
    const input = h("input", { id, type: "file", className: "quiet" });
    const table = work.tables.get(name);
    const take = async (file?: File): Promise<void> => {
      work.setTable(name, file && (await tableOf(file)));
      showForm(work, name);
    };
    input.onchange = (): void => void take(input.files?.[0]);
    const pick = h("label", { htmlFor: id, className: "pick" }, table?.name ?? "Choose a file");
    pick.ondrop = (event): void => {
      event.preventDefault();
      event.stopPropagation();
      void take(event.dataTransfer?.files[0]);
    };
    return table ? [input, pick, button("Remove", () => void take())] : [input, pick];
  }
  const given = work.settings.get(name) ?? "";
  const choices = key?.value === "" ? ["true", "false"] : (key?.choices ?? []);
  const input =
    choices.length > 0
      ? h("select", { id }, h("option", { value: "" }, "default"), ...choices.map((choice) => h("option", {}, choice)))
      : h("input", { id, type: "text", spellcheck: false, placeholder: key?.value.includes(",") ? key.value : "" });
  input.value = given;
  input.oninput = (): void => {
    work.set(name, input.value);
  };
  return [input];
}

function help(key: Key | undefined): string {
  if (!key) return "This is no setting of this task. Empty it.";
  const usual = key.default.startsWith("needed") ? `It is ${key.default}` : key.default && `Default: ${key.default}`;
  return `${[key.meaning.replace(/\. One of .*/, "") + (key.unit && ` (${key.unit})`), usual, key.when && `Only ${key.when}`].filter(Boolean).join(". ")}.`;
}

function field(name: string, key: Key | undefined, work: Work): HTMLElement {
  const controls = control(name, key, work);
  controls[0]?.setAttribute("aria-describedby", `help-${name} error-${name}`);
  return h(
    "div",
    { className: "field" },
    h("label", { htmlFor: `key-${name}` }, h("b", {}, name)),
    h("div", { className: "row" }, ...controls),
    h("p", { className: "error", id: `error-${name}` }),
    h("p", { className: "help", id: `help-${name}` }, ...prose(help(key))),
  );
}

/** Asks for the names that a pattern leaves open, and makes a field of them. */
function adder(key: Key, work: Work): HTMLElement {
  const parts = key.key
    .split(".")
    .map((part) => (isWild(part) ? h("input", { type: "text", placeholder: part, ariaLabel: `${part} of ${key.key}` }) : part));
  const inner = work.about.keys.filter((other) => other.group === key.group && !isPattern(other));
  const offered = h("datalist", { id: `keys-of-${key.key}` }, ...inner.map((other) => h("option", { value: other.key })));
  for (const part of parts) if (typeof part !== "string" && part.placeholder === "KEY") part.setAttribute("list", offered.id);
  const add = button("Add", () => {
    const names = parts.map((part) => (typeof part === "string" ? part : part.value.trim()));
    if (!names.includes("")) showForm(work, names.join("."));
  });
  add.ariaLabel = `Add ${key.key}`;
  return h(
    "div",
    { className: "field" },
    h("b", {}, key.key),
    h("div", { className: "row" }, ...parts.filter((part) => typeof part !== "string"), add, offered),
    h("p", { className: "help" }, ...prose(help(key))),
  );
}

/** The keys that matter most and those that have a value come first. `focused` joins them. */
export function showForm(work: Work, focused?: string): void {
  const keys = work.about.keys.filter((key) => key.key !== MAIN);
  const marked = keys.filter((key) => key.first).sort((a, b) => Number(a.value === "FILE") - Number(b.value === "FILE"));
  const first = marked.length > 0 ? marked : keys.filter((key) => key.main && !isPattern(key) && !key.group.startsWith("Every"));
  const given = [...work.settings.keys(), ...work.tables.keys(), ...(focused ? [focused] : [])];
  const names = new Set([...first.map((key) => key.key), ...given.filter((name) => name !== MAIN).sort()]);
  fill(byId("first"), ...[...names].map((name) => field(name, describing(name, keys), work)));

  const rest = keys.filter((key) => !names.has(key.key));
  fill(
    byId("rest"),
    ...[...new Set(rest.map((key) => key.group))].map((group) =>
      h(
        "fieldset",
        { className: "fields" },
        h("legend", {}, group),
        ...rest.filter((key) => key.group === group).map((key) => (isPattern(key) ? adder(key, work) : field(key.key, key, work))),
      ),
    ),
  );
  filterForm();
  if (focused) byId(`key-${focused}`).focus();
}

export function filterForm(): void {
  const words = (byId("search") as HTMLInputElement).value.toLowerCase();
  for (const item of byId("rest").querySelectorAll<HTMLElement>("fieldset, .field"))
    item.hidden = !item.textContent.toLowerCase().includes(words);
}

/** Puts a message beside the first field that it names, and returns that field. Without one, it clears them. */
export function showError(message = ""): HTMLElement | undefined {
  for (const old of document.querySelectorAll(".field .error")) fill(old);
  for (const old of document.querySelectorAll("[aria-invalid]")) old.removeAttribute("aria-invalid");
  for (const [, name = ""] of message.matchAll(/`([^`]+?)(?: = [^`]*)?`/g)) {
    const input = document.getElementById(`key-${name}`);
    if (!input) continue;
    fill(byId(`error-${name}`), ...prose(message));
    input.ariaInvalid = "true";
    (byId("search") as HTMLInputElement).value = "";
    filterForm();
    input.closest("details")?.setAttribute("open", "");
    return input;
  }
  return undefined;
}
