import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import {
  acquire,
  action,
  all,
  type Operation,
  sleep,
  timeout,
  until,
} from "@espalier/core";
import type { Service, Timing } from "./options.ts";
import { startAll } from "./service.ts";

/** Starts two servers, edits a file that one of them watches, and ends when the edit shows. */
export function* demo(timing: Timing): Operation<void> {
  const folder = yield* acquire(
    () => mkdtempSync(join(tmpdir(), "dev-runner-")),
    (folder) => rmSync(folder, { recursive: true }),
  );
  const file = join(folder, "greeting.txt");
  writeFileSync(file, "Hello");
  const [api, web] = yield* all([freePort(), freePort()]);
  yield* startAll([
    { ...server("api", api, file), watch: [file] },
    server("web", web, String(api)),
  ], timing);

  yield* ask(web);
  writeFileSync(file, "Hello again");
  yield* timeout(timing.wait, function* () {
    do yield* sleep(timing.debounce + 300); while (
      (yield* ask(web)) !== "Hello again"
    );
  });
}

function server(name: string, port: number, source: string): Service {
  const script = fileURLToPath(new URL("demo-server.mjs", import.meta.url));
  const flags = process.versions.deno
    ? ["run", "--allow-net=127.0.0.1", "--allow-read", "--allow-env"]
    : [];
  const args = [process.execPath, ...flags, script, String(port), source];
  // Each of these shell commands runs its arguments.
  const command = process.platform === "win32" ? "call" : "exec";
  return { name, command, args, port, watch: [] };
}

function ask(port: number): Operation<string> {
  return until(
    fetch(`http://127.0.0.1:${port}`).then((answer) => answer.text()),
  );
}

export function freePort(): Operation<number> {
  return action((resolve, reject) => {
    const probe = createServer().on("error", reject);
    probe.listen(0, "127.0.0.1", () => {
      const { port } = probe.address() as AddressInfo;
      probe.close(() => resolve(port));
    });
  });
}
