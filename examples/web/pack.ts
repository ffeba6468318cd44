// Puts the library, the scripts and the examples into one file. build.sh runs it.

import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { parse, TomlDate } from "smol-toml";
import type { Example } from "./src/protocol";

const out = "../../build/web";
const read = (path: string): string => readFileSync(path, "utf8");

function flat(value: unknown, key = ""): [string, string][] {
  if (value instanceof TomlDate) return [[key, value.toISOString()]];
  if (Array.isArray(value)) return [[key, value.join(",")]];
  if (typeof value === "string" || typeof value === "number" || typeof value === "boolean") return [[key, String(value)]];
  return Object.entries(value ?? {}).flatMap(([name, item]) => flat(item, key ? `${key}.${name}` : name));
}

function example(title: string, command: string, file: string): Example {
  const all = flat(parse(read(`../data/${file}.toml`))).filter(([key]) => key !== "format");
  const tables = all.filter(([, value]) => value.endsWith(".csv"));
  return {
    title,
    command,
    settings: all.filter((entry) => !tables.includes(entry)),
    tables: tables.map(([key, name]) => [key, name, read(`../data/${name}`)]),
  };
}

async function bundle(entry: string, packed: string): Promise<string> {
  const { outputFiles } = await build({
    entryPoints: [entry],
    bundle: true,
    minify: true,
    write: false,
    plugins: [
      {
        name: "packed",
        setup(step): void {
          step.onResolve({ filter: /^packed:/ }, ({ path }) => ({ path, namespace: "packed" }));
          step.onLoad({ filter: /./, namespace: "packed" }, () => ({ contents: packed, loader: packed.startsWith("{") ? "json" : "js" }));
        },
      },
    ],
  });
  return outputFiles.map((file) => file.text).join("");
}

const script = await bundle(
  "src/main.ts",
  JSON.stringify({
    library: gzipSync(readFileSync(`${out}/library.wasm`), { level: 9 }).toString("base64"),
    worker: await bundle("src/worker.ts", read(`${out}/library.js`)),
    examples: [
      example("A simulated squid season", "depletion", "squid_season_simulated"),
      example("A simulated fishery with past seasons", "depletion", "squid_history_simulated"),
      example("Yearly catches of skates", "production", "skates"),
      example("A TAC from simulated series", "tac", "omp_simulated"),
    ],
  }),
);
const licenses = ["../../LICENSE", "node_modules/fflate/LICENSE"].map(read).join("\n");
writeFileSync(
  `${out}/shoal.html`,
  `${read("src/index.html")
    .replace("SCRIPT_HASH", `sha256-${createHash("sha256").update(script).digest("base64")}`)
    .replace("<style></style>", () => `<style>${read("src/style.css")}</style>`)
    .replace("<script></script>", () => `<script>${script}</script>`)}<!--\n${licenses}
It also holds saxes (ISC), Eigen (MPL 2.0, with its source at eigen.tuxfamily.org), Boost (BSL 1.0) and Emscripten's runtime (MIT).\n-->\n`,
);
