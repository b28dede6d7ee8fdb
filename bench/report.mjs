// Results as Markdown.
import { ALL_JOBS, JOBS, OWN_JOBS } from "./jobs.mjs";

export const RUNTIMES = {
  espalier: "Espalier",
  effect: "Effect",
  effection: "Effection",
  promises: "Promises",
};

const jobs = Object.keys(JOBS);

export const figure = (value) =>
  value.toLocaleString(
    "en-US",
    value < 10
      ? { minimumFractionDigits: 1, maximumFractionDigits: 1 }
      : { maximumSignificantDigits: 3 },
  );
const times = (ratio) => `${figure(ratio)}×`;
const whole = (value) => Math.round(value).toLocaleString("en-US");
const geometricMean = (values) =>
  Math.exp(
    values.reduce((total, value) => total + Math.log(value), 0) / values.length,
  );

function table(heading, rows) {
  const rule = heading.map((_, column) => column === 0 ? "---" : "--:");
  return [heading, rule, ...rows].map((cells) => `| ${cells.join(" | ")} |`)
    .join("\n");
}

function summary(hosts) {
  const alone = (host, rival) =>
    jobs.map((job) => host.alone[job][rival] / host.alone[job].espalier);
  const mixed = (host, rival) =>
    jobs.map((job) => host.mixed[rival][job] / host.mixed.espalier[job]);
  const rows = {
    "Faster than Effect, geometric mean": (host) =>
      times(geometricMean(alone(host, "effect"))),
    "Faster than Effect, worst job": (host) =>
      times(Math.min(...alone(host, "effect"))),
    "Faster than Effection, geometric mean": (host) =>
      times(geometricMean(alone(host, "effection"))),
    "Mixed in one process: Effect, geometric mean": (host) =>
      times(geometricMean(mixed(host, "effect"))),
    "Mixed in one process: Effect, worst job": (host) =>
      times(Math.min(...mixed(host, "effect"))),
    "Mixed in one process: Effection, geometric mean": (host) =>
      times(geometricMean(mixed(host, "effection"))),
    "Cost of an item at 500,000 against 50,000, worst job": (host) =>
      times(Math.max(...Object.values(host.growth))),
  };
  for (const runtime of Object.keys(hosts[0].heap)) {
    rows[`Bytes of heap for a suspended task: ${RUNTIMES[runtime]}`] = (host) =>
      whole(host.heap[runtime]);
  }
  for (const [job, { title }] of Object.entries(OWN_JOBS)) {
    rows[`Nanoseconds for ${/^[aeiou]/.test(title) ? "an" : "a"} ${title}`] = (
      host,
    ) => figure(host.own[job]);
  }
  return table(
    ["Measure", ...hosts.map((host) => host.name)],
    Object.entries(rows).map(([title, cell]) => [title, ...hosts.map(cell)]),
  );
}

function details({ name, version, alone, mixed }) {
  const rows = Object.entries(alone).map(([job, cost]) => [
    ALL_JOBS[job].title,
    ...Object.keys(RUNTIMES).map((runtime) => figure(cost[runtime])),
    job in JOBS ? figure(mixed.espalier[job]) : "",
  ]);
  const heading = [
    "Nanoseconds an item",
    ...Object.values(RUNTIMES),
    "Espalier, mixed",
  ];
  return `### ${name} ${version}\n\n${table(heading, rows)}`;
}

export function tables({ items, machine, hosts, sizes }) {
  const bundle = sizes &&
    table(
      ["Bundle", "Bytes, minified and gzipped"],
      Object.entries(sizes).map((
        [name, size],
      ) => [RUNTIMES[name], whole(size)]),
    );
  return [
    `${whole(items)} items a job, on ${machine}.`,
    summary(hosts),
    bundle,
    ...hosts.map(details),
  ]
    .filter(Boolean).join("\n\n");
}
