// The bulletin, the report, and what can be taken away.

import { strToU8, zipSync } from "fflate";
import { button, byId, fill, h, notes, prose } from "./dom";
import { findingsOf, type Answer, type Job } from "./protocol";

function configuration(job: Job): string {
  const quoted = (part: string): string => (/^[\w-]+$/.test(part) ? part : JSON.stringify(part));
  const paths = [...job.tables].map(([key, table]): [string, string] => [key, `data/${table.name}`]);
  const entries = [...new Map([["format", "1"], ...paths, ...job.settings])].sort(([a], [b]) => (a < b ? -1 : 1));
  const lines = entries.map(([key, value]) => `${key.split(".").map(quoted).join(".")} = ${JSON.stringify(value)}\n`);
  return `# To repeat it: shoal ${job.command} --config shoal.toml --out again\n${lines.join("")}`;
}

function archive(answer: Answer, job: Job): Uint8Array<ArrayBuffer> {
  const files: Record<string, Uint8Array> = { "shoal.toml": strToU8(configuration(job)) };
  for (const table of job.tables.values()) files[`data/${table.name}`] = table.bytes;
  // Apart from their result, the draws of a refused run could pass for good ones.
  for (const [name, text] of Object.entries(answer.files))
    if (answer.status === 0 || name !== "draws.csv") files[`results/${name}`] = strToU8(text);
  return new Uint8Array(zipSync(files, { level: 1 }));
}

function download(name: string, content: BlobPart): void {
  const href = URL.createObjectURL(new Blob([content]));
  h("a", { href, download: name }).click();
  setTimeout(() => {
    URL.revokeObjectURL(href);
  }, 60_000);
}

/** No script runs in it. Its opening is left out, since the bulletin stands above. */
function frameOf(report: string): HTMLIFrameElement {
  const style = "<style>h1,.answer,.warnings{display:none}body{margin:0;padding:0}table{display:block;overflow-x:auto}caption{max-width:100vw}</style>";
  const frame = h("iframe", { title: "The report" });
  frame.sandbox.add("allow-same-origin");
  frame.srcdoc = report.replace("</head>", `${style}</head>`);
  frame.onload = (): void => {
    const root = frame.contentDocument?.documentElement;
    if (root) new ResizeObserver(() => (frame.style.height = `${root.offsetHeight + 20}px`)).observe(root);
  };
  return frame;
}

export function showResult(answer: Answer, job: Job): void {
  const { reasons, warnings, error } = findingsOf(answer);
  const report = answer.files["report.html"];
  const why = reasons.map((reason) => reason.message);
  const bulletin = error ? ["There is no result."] : answer.bulletin;
  fill(
    byId("result"),
    h("div", { className: answer.status === 0 ? "bulletin" : "bulletin refusal" }, ...bulletin.map((line) => h("p", {}, ...prose(line)))),
    notes("refusal", "Why, and what to do", why),
    notes("warnings", "Warnings", warnings.map((w) => w.message).filter((message) => !why.includes(message))),
    report !== undefined &&
      h(
        "p",
        { className: "row" },
        button("Download the report", () => {
          download("report.html", report);
        }),
        button("Download results, data and configuration", () => {
          download(`shoal-${job.command}.zip`, archive(answer, job));
        }),
      ),
    report !== undefined && frameOf(report),
  );
}
