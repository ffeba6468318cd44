// What passes between the page and its worker.

export interface Key {
  key: string;
  meaning: string;
  default: string;
  when: string;
  choices: string[];
  /** A word for what it takes; empty for a switch. */
  value: string;
  main: boolean;
  group: string;
  unit: string;
  first: boolean;
}

export interface Command {
  name: string;
  help: string;
  input: string;
  keys: Key[];
}

export interface Table {
  name: string;
  bytes: Uint8Array;
}

/** Both are by key. */
export interface Job {
  command: string;
  settings: Map<string, string>;
  tables: Map<string, Table>;
}

export interface Message {
  code: string;
  message: string;
}

export interface Place {
  file?: string;
  line?: number;
  column?: string;
}

export interface Suspect extends Place {
  time: string;
  problem: string;
  confirmed: boolean;
}

/** The part of result.json that the page reads. */
export interface Findings {
  data?: string;
  reasons: Message[];
  warnings: Message[];
  suspects?: Suspect[];
  error?: Message & Place;
}

export interface Sheet {
  name: string;
  text: string;
  size: number;
  headers: string[];
  rows: { line: number; cells: string[] }[];
}

export interface Answer {
  status: number;
  bulletin: string[];
  /** HTML from the library, which escapes the labels in it. */
  figures: string;
  sheets: Sheet[];
  files: Record<string, string>;
}

/** Without a job, it asks for the commands. */
export interface Order {
  module: WebAssembly.Module;
  job?: Job;
  check?: boolean;
}

export type Reply = { stage: string; done: number } | { answer: unknown } | { fault: string };

export interface Example extends Omit<Job, "settings" | "tables"> {
  title: string;
  settings: [string, string][];
  tables: [key: string, name: string, text: string][];
}

export function findingsOf(answer: Answer): Findings {
  return JSON.parse(answer.files["result.json"] ?? "") as Findings;
}
