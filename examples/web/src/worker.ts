// Carries out one order, away from the page's own thread.

import load, { type Library } from "packed:library";
import { eventsOf, TooLarge } from "./archive";
import type { Order, Reply } from "./protocol";

function send(reply: Reply): void {
  postMessage(reply);
}

/** With the functions of page.hpp. */
async function libraryOf(module: WebAssembly.Module): Promise<Library> {
  let events: Uint8Array = new Uint8Array();
  let shown = 0;
  const page = {
    show_progress(stage: number, done: number): void {
      if (performance.now() - shown < 50) return;
      shown = performance.now();
      send({ stage: library.UTF8ToString(stage), done });
    },
    scan_part(zip: number, size: number, part: number, limit: number): number {
      try {
        events = eventsOf(library.HEAPU8.subarray(zip, zip + size), library.UTF8ToString(part), limit);
        return events.length;
      } catch (error) {
        return error instanceof TooLarge ? -2 : -1;
      }
    },
    copy_events(room: number): void {
      library.HEAPU8.set(events, room);
    },
  };
  const library = await load({
    instantiateWasm(imports, done) {
      done(new WebAssembly.Instance(module, { ...imports, page }));
    },
  });
  return library;
}

async function carryOut({ module, job, check }: Order): Promise<string> {
  const library = await libraryOf(module);
  if (!job) return library.ccall("describe", "string", [], []);
  const set = (key: string, value: string): number => library.ccall("set", null, ["string", "string"], [key, value]);
  for (const [key, value] of job.settings) set(key, value);
  for (const [key, { name, bytes }] of job.tables) {
    set(key, name);
    const room = library.ccall("table", "number", ["string", "number"], [name, bytes.length]);
    library.HEAPU8.set(bytes, room);
  }
  return library.ccall("run", "string", ["string", "number"], [job.command, check ? 1 : 0]);
}

onmessage = async (event: MessageEvent<Order>): Promise<void> => {
  try {
    send({ answer: JSON.parse(await carryOut(event.data)) });
  } catch (error) {
    send({ fault: error instanceof Error ? error.message : "an unknown fault" });
  }
};
