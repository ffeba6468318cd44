// Joins the parts of the page. Any change takes the result away, so that none is read beside other data.

import { examples } from "packed:page";
import { showData } from "./data";
import { button, byId, fill, h } from "./dom";
import * as engine from "./engine";
import { filterForm, showError, showForm } from "./form";
import { findingsOf, type Command, type Table } from "./protocol";
import { showResult } from "./result";
import { MAIN, recall, remember, tableFrom, tableOf, Work } from "./work";

const task = byId("task") as HTMLSelectElement;
const picker = byId("picker") as HTMLInputElement;
const bar = byId("progress") as HTMLProgressElement;
const works = new Map<string, Work>();
let checking = new AbortController();
let running = new AbortController();

function current(): Work {
  const work = works.get(task.value);
  if (!work) throw new Error("no task is chosen");
  return work;
}

function showFault(id: string, error: unknown): void {
  const text = `The page could not go on: ${String(error)}. Try a smaller table, fewer draws, or a newer browser.`;
  fill(byId(id), h("p", { className: "refusal" }, text));
}

function setRunning(is: boolean, status: string): void {
  byId("cancel").hidden = bar.hidden = !is;
  bar.value = 0;
  fill(byId("status"), status);
}

async function check(work: Work, signal: AbortSignal): Promise<void> {
  await new Promise((resolve) => setTimeout(resolve, 300));
  try {
    const answer = await engine.check(work.job, signal);
    showData(answer, work);
    const { error } = findingsOf(answer);
    if (error) showError(error.message);
  } catch (error) {
    if (!signal.aborted) showFault("understood", error);
  }
  if (!signal.aborted) byId("understood").ariaBusy = "false";
}

function changed(): void {
  const table = current().tables.get(MAIN);
  running.abort();
  checking.abort();
  checking = new AbortController();
  setRunning(false, "");
  showError();
  fill(byId("result"));
  fill(byId("chosen"), table?.name ?? "Choose a file");
  byId("understood").ariaBusy = String(table !== undefined);
  if (table) void check(current(), checking.signal);
  else fill(byId("understood"));
}

async function run(): Promise<void> {
  running.abort();
  const { signal } = (running = new AbortController());
  const { job } = current();
  fill(byId("result"));
  showError();
  setRunning(true, "Reading");
  try {
    const answer = await engine.run(job, signal, (stage, done) => {
      bar.value = done;
      if (byId("status").textContent !== stage) fill(byId("status"), stage);
    });
    setRunning(false, "");
    showResult(answer, job);
    (showError(findingsOf(answer).error?.message) ?? byId("result")).focus();
  } catch (error) {
    if (signal.aborted) return;
    setRunning(false, "");
    showFault("result", error);
  }
}

function choose(): void {
  remember("task", task.value);
  fill(byId("columns"), current().about.input);
  showForm(current());
  changed();
}

function give(table: Table): void {
  current().leaveExample();
  current().setTable(MAIN, table);
  showForm(current());
}

async function take(file: File | undefined): Promise<void> {
  if (file) give(await tableOf(file));
  picker.value = "";
}

function start(commands: Command[]): void {
  for (const command of commands.filter(({ keys }) => keys.some(({ key }) => key === MAIN))) {
    works.set(command.name, new Work(command, changed));
    task.append(h("option", { value: command.name, selected: command.name === recall("task") }, command.help));
  }
  for (const example of examples)
    byId("examples").append(
      button(example.title, () => {
        task.value = example.command;
        current().openExample(example);
        choose();
      }),
    );
  task.onchange = choose;
  picker.onchange = (): void => void take(picker.files?.[0]);
  document.ondragover = (event): void => {
    event.preventDefault();
  };
  document.ondrop = (event): void => {
    event.preventDefault();
    void take(event.dataTransfer?.files[0]);
  };
  document.onpaste = (event): void => {
    const text = event.clipboardData?.getData("text/plain") ?? "";
    if (event.target instanceof HTMLInputElement && event.target.type !== "file") return;
    event.preventDefault();
    if (text.trim().includes("\n")) give(tableFrom("pasted.txt", text));
    else void take(event.clipboardData?.files[0]);
  };
  byId("search").oninput = filterForm;
  byId("clear").onclick = (): void => {
    current().clear();
    showForm(current());
  };
  byId("form").onsubmit = (event): void => {
    event.preventDefault();
    void run();
  };
  byId("cancel").onclick = (): void => {
    running.abort();
    setRunning(false, "Canceled.");
    byId("run").focus();
  };
  choose();
  byId("loading").hidden = true;
  byId("page").hidden = false;
}

engine.commands().then(start, (error: unknown) => {
  showFault("loading", error);
});
