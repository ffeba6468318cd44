// What the user has given. Settings outlast a reload; tables are never stored.

import type { Command, Example, Job, Table } from "./protocol";

/** The key of the main table, in every command that has one. */
export const MAIN = "file";

export function recall(name: string): unknown {
  try {
    return JSON.parse(localStorage.getItem(`shoal.1.${name}`) ?? "null");
  } catch {
    return null;
  }
}

export function remember(name: string, value: unknown): void {
  try {
    localStorage.setItem(`shoal.1.${name}`, JSON.stringify(value));
  } catch {
    // A browser that stores nothing still assesses.
  }
}

export class Work implements Job {
  readonly settings = new Map<string, string>();
  readonly tables = new Map<string, Table>();

  /** Whether the settings are an example's, untouched. They are then not stored, and go when it goes. */
  private borrowed = true;

  constructor(
    readonly about: Command,
    private readonly changed: () => void,
  ) {
    this.leaveExample();
  }

  get command(): string {
    return this.about.name;
  }

  get job(): Job {
    return { command: this.command, settings: new Map(this.settings), tables: new Map(this.tables) };
  }

  /** An empty value leaves the default. */
  set(key: string, value: string): void {
    if (value.trim() === "") this.settings.delete(key);
    else this.settings.set(key, value.trim());
    this.save();
  }

  setTable(key: string, table?: Table): void {
    this.tables.delete(key);
    if (table) {
      const taken = [...this.tables.values()].some((other) => other.name === table.name);
      this.tables.set(key, taken ? { ...table, name: `${key}_${table.name}` } : table);
    }
    this.changed();
  }

  openExample(example: Example): void {
    this.settings.clear();
    this.tables.clear();
    for (const [key, value] of example.settings) this.settings.set(key, value);
    for (const [key, name, text] of example.tables) this.tables.set(key, tableFrom(name, text));
    this.borrowed = true;
  }

  leaveExample(): void {
    if (!this.borrowed) return;
    this.settings.clear();
    this.tables.clear();
    for (const [key, value] of Object.entries(recall(this.command) ?? {})) if (typeof value === "string") this.settings.set(key, value);
    this.borrowed = false;
  }

  clear(): void {
    this.settings.clear();
    this.save();
  }

  private save(): void {
    this.borrowed = false;
    remember(this.command, Object.fromEntries(this.settings));
    this.changed();
  }
}

export async function tableOf(file: File): Promise<Table> {
  return { name: file.name, bytes: new Uint8Array(await file.arrayBuffer()) };
}

export function tableFrom(name: string, text: string): Table {
  return { name, bytes: new TextEncoder().encode(text) };
}
