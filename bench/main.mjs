// Runs the benchmark and prints its tables. docs/performance.md gives the method.
import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { chart } from "./chart.mjs";
import { CORE, duel } from "./duel.mjs";
import {
  EVERYDAY_JOBS,
  EXTRA_JOBS,
  FURTHER_JOBS,
  JOBS,
  OWN_JOBS,
} from "./jobs.mjs";
import { RUNTIMES, tables } from "./report.mjs";
import { bundleSizes } from "./size.mjs";

const USAGE =
  `Usage: deno task bench [--hosts node24,node,deno,bun] [--items 5000] [--write]

  --hosts   where to run; by default, all four. "node" is the one on PATH
  --items   the size of each job
  --write   put the results into docs/performance.md and its chart`;

const ROOT = fileURLToPath(new URL("..", import.meta.url));

/** The path of a host that comes as an npm package, or `undefined` without npm. */
function fetched(name, version) {
  const script = "process.stdout.write(process.execPath)";
  const args = ["-y", `${name}@${version}`, "-e", script];
  return spawnSync("npx", args, { encoding: "utf8" }).stdout || undefined;
}

const HOSTS = {
  node24: () => [fetched("node", "24.20.0"), "--expose-gc"],
  node: () => ["node", "--expose-gc"],
  deno: () => [process.execPath, "run", "-A", "--v8-flags=--expose-gc"],
  bun: () => [fetched("bun", "1.4.5") ?? "bun", "--expose-gc"],
};

function stop(message) {
  console.error(`${message}\n\n${USAGE}`);
  process.exit(2);
}

function versionOf(command) {
  if (!command) return;
  return spawnSync(command, ["--version"], { encoding: "utf8" }).stdout?.match(
    /\d+\.\d+\.\d+/,
  )?.[0];
}

function readOptions() {
  let values;
  try {
    ({ values } = parseArgs({
      options: {
        hosts: { type: "string" },
        items: { type: "string", default: "5000" },
        write: { type: "boolean" },
      },
    }));
  } catch (error) {
    stop(error.message);
  }
  const items = Number(values.items);
  if (!Number.isInteger(items) || items < 1) {
    stop(`--items must be a whole number above 0, received ${values.items}`);
  }
  const names = values.hosts?.split(",") ?? Object.keys(HOSTS);
  const hosts = names.flatMap((name) => {
    const command = Object.hasOwn(HOSTS, name) ? HOSTS[name]() : [];
    const version = versionOf(command[0]);
    if (version) return [{ name, command, version }];
    return values.hosts ? stop(`${name} is not a host that is installed`) : [];
  });
  return { hosts, items, write: values.write };
}

function workerCommand(host, runtime, items, ...jobs) {
  return [...host.command, "bench/worker.mjs", runtime, String(items), ...jobs];
}

function measure(host, runtime, items, ...jobs) {
  console.error(`${host.name}: ${runtime}, ${items} × ${jobs.join(" ")}`);
  const [command, ...args] = workerCommand(host, runtime, items, ...jobs);
  return JSON.parse(
    execFileSync(command, args, {
      cwd: ROOT,
      encoding: "utf8",
      stdio: ["ignore", "pipe", "inherit"],
    }),
  );
}

const byKey = (keys, value) =>
  Object.fromEntries(keys.map((key) => [key, value(key)]));

/** Espalier's and Effect's times, by job. */
async function duels(host, items, jobs) {
  const times = {};
  for (const job of Object.keys(jobs)) {
    console.error(`${host.name}: espalier and effect, ${items} × ${job}`);
    times[job] = await duel(
      (runtime) => workerCommand(host, runtime, items, "turns", job),
      ROOT,
    );
  }
  return times;
}

async function measureHost(host, items) {
  const jobs = Object.keys(JOBS);
  const libraries = Object.keys(RUNTIMES).filter((runtime) =>
    runtime !== "promises"
  );
  const one = (runtime, size, job) => measure(host, runtime, size, job)[job];
  const kernel = await duels(host, items, { ...JOBS, ...EXTRA_JOBS });
  return {
    name: `${host.name[0].toUpperCase()}${
      host.name.slice(1).replace(/\d+/, "")
    }`,
    version: host.version,
    everyday: await duels(host, items, EVERYDAY_JOBS),
    further: await duels(host, items, FURTHER_JOBS),
    alone: byKey(Object.keys(kernel), (job) => ({
      ...kernel[job],
      ...byKey(
        ["effection", "promises"],
        (runtime) => one(runtime, items, job),
      ),
    })),
    mixed: byKey(
      ["espalier", "effect"],
      (runtime) => measure(host, runtime, items, ...jobs),
    ),
    growth: [5000, 50_000, 500_000].map((
      size,
    ) => [size, one("espalier", size, "halt")]),
    heap: byKey(
      libraries,
      (runtime) => measure(host, runtime, 100_000, "heap"),
    ),
    own: measure(host, "espalier", items, ...Object.keys(OWN_JOBS)),
  };
}

const { hosts, items, write } = readOptions();
// Node and Bun run the npm build, and the bundler reads node_modules.
const hasNpm = Boolean(versionOf("npm"));
if (hasNpm) {
  execFileSync("npm", ["install", "--silent"], {
    cwd: ROOT,
    stdio: ["ignore", "ignore", "inherit"],
  });
}

if (CORE === undefined) {
  console.error(
    "Without taskset the rivals share no core, so ratios are noisier.",
  );
}
const measured = [];
for (const host of hosts) measured.push(await measureHost(host, items));
const results = {
  items,
  machine: `${cpus().length} cores of ${cpus()[0].model}, ${process.platform}`,
  hosts: measured,
  sizes: hasNpm ? await bundleSizes() : undefined,
};
const report = tables(results);
console.log(report);

if (write) {
  const page = `${ROOT}docs/performance.md`;
  const generated = /(?<=<!-- results -->\n)[^]*(?=<!-- end of results -->)/;
  writeFileSync(
    page,
    readFileSync(page, "utf8").replace(generated, () => `\n${report}\n\n`),
  );
  const picture = `${ROOT}docs/performance.svg`;
  writeFileSync(picture, chart(results.hosts[0]));
  execFileSync(process.execPath, ["fmt", "--quiet", page, picture]);
}
