import { spawn } from "node:child_process";
import process from "node:process";
import { fileURLToPath } from "node:url";

export const runtime = process.versions.deno
  ? "deno"
  : process.versions.bun
  ? "bun"
  : "node";

/**
 * Runs a script on the runtime that is running the tests. Under Deno it has no
 * permissions but those in `allow`. `under` is a command that starts it, such as `nohup`.
 */
export function start(
  script,
  args = [],
  { allow = [], under = [], ...options } = {},
) {
  const flags = {
    deno: ["run", "--quiet", "--no-prompt", ...allow],
    bun: [],
    node: ["--import", "tsx"],
  }[runtime];
  const [command, ...rest] = [...under, process.execPath, ...flags];
  const child = spawn(
    command,
    [...rest, fileURLToPath(script), ...args],
    {
      stdio: ["ignore", "pipe", "pipe"],
      ...options,
      env: { ...process.env, NO_COLOR: "1", ...options.env },
    },
  );
  // Not `child.kill`, after which Deno misreports the status.
  const signal = (name) => process.kill(child.pid, name);
  const watchdog = setTimeout(() => signal("SIGKILL"), 30_000);
  const text = { out: "", err: "" };
  const streams = { out: child.stdout, err: child.stderr };
  for (const [name, stream] of Object.entries(streams)) {
    stream?.setEncoding("utf8").on("data", (data) => (text[name] += data));
  }
  const ended = new Promise((resolve, reject) => {
    child.on("error", reject);
    child.on("close", (code, killedBy) => {
      clearTimeout(watchdog);
      resolve({ status: killedBy ?? code, ...text });
    });
  });
  /** Resolves once `wanted` has appeared on the stream called `name`. */
  const printed = (wanted, name = "out") =>
    new Promise((resolve, reject) => {
      const look = () => text[name].includes(wanted) && resolve();
      streams[name].on("data", look);
      look();
      ended.then((result) =>
        reject(new Error(`No "${wanted}" in ${JSON.stringify(result)}`))
      );
    });
  return { child, streams, signal, printed, ended };
}
