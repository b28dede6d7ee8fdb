import url from "../../.generated/checker.js?url";
import type { service } from "./service.ts";

type Service = typeof service;

export interface Question {
  id: number;
  method: keyof Service;
  args: unknown[];
}

export interface Answer {
  id: number;
  value?: unknown;
  error?: string;
}

/** The TypeScript compiler, in a worker. */
export class Checker {
  readonly #worker = new Worker(url, { type: "module" });
  readonly #waiting = new Map<number, (answer: Answer) => void>();
  #asked = 0;
  #fault: string | undefined;

  constructor() {
    this.#worker.onmessage = ({ data }: MessageEvent<Answer>) => {
      this.#waiting.get(data.id)?.(data);
      this.#waiting.delete(data.id);
    };
    this.#worker.onerror = () => {
      const error = "Cannot load the compiler: reload the page to try again";
      this.#fault = error;
      for (const [id, settle] of this.#waiting) settle({ id, error });
      this.#waiting.clear();
    };
  }

  async ask<Method extends keyof Service>(
    method: Method,
    ...args: Parameters<Service[Method]>
  ): Promise<ReturnType<Service[Method]>> {
    if (this.#fault) throw new Error(this.#fault);
    const id = ++this.#asked;
    this.#worker.postMessage({ id, method, args } satisfies Question);
    const { value, error } = await new Promise<Answer>((settle) =>
      this.#waiting.set(id, settle)
    );
    if (error !== undefined) throw new Error(error);
    return value as ReturnType<Service[Method]>;
  }

  close(): void {
    this.#worker.terminate();
  }
}
