// A Restate server, or a cluster, that lasts as long as its scope. It listens on
// loopback, sends no telemetry, and keeps its data in a temporary folder.
import { existsSync } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import {
  acquire,
  backoff,
  type Operation,
  race,
  retry,
  scoped,
  timeout,
  until,
  useAbortSignal,
} from "@espalier/core";
import { exec, type Process, useProcess } from "@espalier/core/node";
import { freePorts } from "./loopback.ts";

const PACKAGE = fileURLToPath(new URL("server", import.meta.url));
const BINARY = join(
  PACKAGE,
  `node_modules/@restatedev/restate-server-${process.platform}-${process.arch}/bin/restate-server`,
);

export interface RestateNode {
  /** Where handlers are called. */
  ingress: string;
  admin: string;
  child: Process;
}

export function isInstalled(): boolean {
  return existsSync(BINARY);
}

export function* install(): Operation<void> {
  if (process.platform !== "linux" && process.platform !== "darwin") {
    throw new Error("Cannot start Restate: its server is for Linux and macOS");
  }
  // One of its dependencies reports installs from a script.
  yield* exec("npm", ["ci", "--ignore-scripts", "--no-audit", "--no-fund"], {
    cwd: PACKAGE,
  });
}

/** Gives the nodes once all of them answer. `settings` are more of the server's environment variables. */
export function* useRestate(
  size = 1,
  settings: Record<string, string> = {},
): Operation<RestateNode[]> {
  if (!isInstalled()) yield* install();
  const folder = yield* acquire(
    () => mkdtemp(join(tmpdir(), "espalier-restate-")),
    (folder) => rm(folder, { recursive: true, force: true }),
  );
  const ports = yield* freePorts(3 * size);
  const url = (port: string): string => `http://127.0.0.1:${port}`;
  const peers = ports.splice(0, size);
  const nodes: RestateNode[] = [];
  for (const [index, port] of peers.entries()) {
    const [ingress, admin] = ports.splice(0, 2);
    const child = yield* useProcess(BINARY, ["--no-logo"], {
      cwd: folder,
      // Its data is about to be deleted, so it need not shut down in order.
      grace: 0,
      env: {
        RESTATE_DISABLE_TELEMETRY: "true",
        RESTATE_BIND_IP: "127.0.0.1",
        RESTATE_ADVERTISED_HOST: "127.0.0.1",
        RESTATE_BASE_DIR: folder,
        RESTATE_LISTEN_MODE: "tcp",
        RESTATE_LOG_FILTER: "warn",
        RESTATE_NODE_NAME: `node-${index}`,
        RESTATE_BIND_PORT: port,
        RESTATE_INGRESS__BIND_PORT: ingress,
        RESTATE_ADMIN__BIND_PORT: admin,
        RESTATE_AUTO_PROVISION: String(index === 0),
        RESTATE_METADATA_CLIENT__ADDRESSES: JSON.stringify(peers.map(url)),
        RESTATE_DEFAULT_NUM_PARTITIONS: String(size),
        RESTATE_DEFAULT_REPLICATION: String(Math.min(size, 2)),
        ...settings,
      },
    });
    nodes.push({ ingress: url(ingress), admin: url(admin), child });
  }
  for (const { ingress, admin, child } of nodes) {
    for (const health of [`${admin}/health`, `${ingress}/restate/health`]) {
      yield* race([patiently(() => request(health)), death(child)]);
    }
  }
  return nodes;
}

/** Tells Restate of the service at `uri`. */
export function register(
  { admin }: RestateNode,
  uri: string,
  options: object = {},
): Operation<unknown> {
  return patiently(() => request(`${admin}/deployments`, { uri, ...options }));
}

/** Sends JSON, if there is a body, and gives the JSON that comes back. */
export function request<T = unknown>(
  url: string,
  body?: unknown,
  init: RequestInit = {},
): Operation<T> {
  return scoped(function* () {
    const response = yield* until(fetch(url, {
      method: body === undefined ? "GET" : "POST",
      body: JSON.stringify(body),
      ...init,
      headers: {
        accept: "application/json",
        ...body !== undefined && { "content-type": "application/json" },
        ...init.headers,
      },
      signal: yield* useAbortSignal(),
    }));
    const text = yield* until(response.text());
    if (response.ok) return text === "" ? undefined : JSON.parse(text);
    throw new Error(`${url} answered ${response.status}: ${text}`);
  });
}

/** Tries for two minutes or so, and then throws the last error. */
export function patiently<T>(operation: () => Operation<T>): Operation<T> {
  return retry(() => timeout(30_000, operation), {
    attempts: 1200,
    backoff: backoff.constant(100),
  });
}

function* death(child: Process): Operation<never> {
  const { code, signal } = yield* child.exit;
  const output = yield* child.stderr.lines().toArray();
  throw new Error(
    `Restate ended with ${signal ?? code} as it started:\n${output.join("\n")}`,
  );
}
