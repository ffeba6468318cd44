// Runs the library. Each order has a worker of its own, so canceling is ending that worker.

import { library, worker } from "packed:page";
import type { Answer, Command, Job, Order, Reply } from "./protocol";

type Progress = (stage: string, done: number) => void;

async function compile(): Promise<WebAssembly.Module> {
  const packed = new Blob([Uint8Array.from(atob(library), (letter) => letter.charCodeAt(0))]);
  const unpacked = new Response(packed.stream().pipeThrough(new DecompressionStream("gzip")));
  return WebAssembly.compile(await unpacked.arrayBuffer());
}

const compiled = compile();
const script = URL.createObjectURL(new Blob([worker], { type: "text/javascript" }));

async function ask(order: Omit<Order, "module">, signal?: AbortSignal, progress?: Progress): Promise<unknown> {
  const module = await compiled;
  signal?.throwIfAborted();
  const helper = new Worker(script);
  return new Promise((resolve, reject) => {
    signal?.addEventListener("abort", () => {
      reject(new Error("canceled"));
    });
    helper.onerror = (event): void => {
      reject(new Error(event.message));
    };
    helper.onmessage = ({ data }: MessageEvent<Reply>): void => {
      if ("stage" in data) progress?.(data.stage, data.done);
      else if ("fault" in data) reject(new Error(data.fault));
      else resolve(data.answer);
    };
    helper.postMessage({ ...order, module });
  }).finally(() => {
    helper.terminate();
  });
}

export async function commands(): Promise<Command[]> {
  return (await ask({})) as Command[];
}

export async function check(job: Job, signal: AbortSignal): Promise<Answer> {
  return (await ask({ job, check: true }, signal)) as Answer;
}

export async function run(job: Job, signal: AbortSignal, progress: Progress): Promise<Answer> {
  return (await ask({ job }, signal, progress)) as Answer;
}
