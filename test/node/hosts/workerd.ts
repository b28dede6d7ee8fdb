import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";

/** Serves the project's worker.js on loopback. The Worker may reach no address at all. */
export async function startWorkerd(folder, flags) {
  const require = createRequire(join(folder, "package.json"));
  require("esbuild").buildSync({
    entryPoints: [join(folder, "worker.js")],
    outfile: join(folder, "bundle.js"),
    bundle: true,
    format: "esm",
  });
  writeFileSync(
    join(folder, "config.capnp"),
    `using Workerd = import "/workerd/workerd.capnp";
    const config :Workerd.Config = (
      services = [
        (name = "internet", network = (allow = [])),
        (name = "main", worker = (
          modules = [(name = "bundle.js", esModule = embed "bundle.js")],
          compatibilityDate = "2025-10-01",
          compatibilityFlags = ${JSON.stringify(flags)},
        )),
      ],
      sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "main")],
    );`,
  );
  const child = spawn(
    require("workerd").default,
    ["serve", "config.capnp", "--control-fd=3"],
    { cwd: folder, stdio: ["ignore", "ignore", "pipe", "pipe"] },
  );
  let log = "";
  child.stderr.on("data", (data) => (log += data));
  const closed = once(child, "close");
  const [listening] = await Promise.race([
    once(child.stdio[3], "data"),
    closed.then(() => Promise.reject(new Error(`workerd ended: ${log}`))),
  ]);
  const { port } = JSON.parse(listening);
  return {
    async ask(route, body = "") {
      const response = await fetch(`http://127.0.0.1:${port}/${route}`, {
        method: "POST",
        body,
        signal: AbortSignal.timeout(60_000),
      });
      return response.text();
    },
    async stop() {
      child.kill("SIGKILL");
      await closed;
    },
  };
}
