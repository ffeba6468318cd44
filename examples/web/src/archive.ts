// The parts of a workbook, for the library's reader. page.hpp describes the events.

import { unzipSync } from "fflate";
import { SaxesParser } from "saxes";

export class TooLarge extends Error {}

export function eventsOf(zip: Uint8Array, part: string, limit: number): Uint8Array {
  const [bytes] = Object.values(
    unzipSync(zip, {
      filter: (file) => {
        const wanted = file.name.toLowerCase() === part.toLowerCase();
        if (wanted && file.originalSize > limit) throw new TooLarge();
        return wanted;
      },
    }),
  );
  if (!bytes) return new Uint8Array();
  let events = "";
  let text = "";
  const parser = new SaxesParser();
  parser.on("opentag", (tag) => {
    text = "";
    events += `<\0${[tag.name, ...Object.entries(tag.attributes).flat()].join("\0")}\0\0`;
  });
  parser.on("text", (piece) => (text += piece));
  parser.on("cdata", (piece) => (text += piece));
  parser.on("closetag", (tag) => (events += `>\0${tag.name}\0${text}\0`));
  const encoding = bytes[0] === 0xff ? "utf-16le" : bytes[0] === 0xfe ? "utf-16be" : "utf-8";
  parser.write(new TextDecoder(encoding).decode(bytes)).close();
  return new TextEncoder().encode(events);
}
