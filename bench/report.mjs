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
const times = (ratio) => `${ratio < 1 ? ratio.toFixed(2) : figure(ratio)}×`;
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

const shortName = ({ name, version }) =>
  name === "Node" ? `${name} ${parseInt(version)}` : name;

function summary(hosts) {
  const ratios = (costs, names = Object.keys(costs), rival = "effect") =>
    names.map((job) => costs[job][rival] / costs[job].espalier);
  const everyday = (host) => ratios(host.everyday);
  const every = (host) =>
    ratios({ ...host.everyday, ...host.further, ...host.alone });
  const rows = {
    "Speed against Effect: everyday jobs, geometric mean": (host) =>
      times(geometricMean(everyday(host))),
    "Worst of those eleven": (host) => times(Math.min(...everyday(host))),
    "Further everyday jobs, geometric mean": (host) =>
      times(geometricMean(ratios(host.further))),
    "Kernel jobs, geometric mean": (host) =>
      times(geometricMean(ratios(host.alone, jobs))),
    "Kernel jobs mixed in one process, geometric mean": ({ mixed }) =>
      times(
        geometricMean(
          jobs.map((job) => mixed.effect[job] / mixed.espalier[job]),
        ),
      ),
    "Worst job of all": (host) => times(Math.min(...every(host))),
    "Speed against Effection: kernel jobs, geometric mean": (host) =>
      times(geometricMean(ratios(host.alone, jobs, "effection"))),
  };
  hosts[0].growth.forEach(([size], index) => {
    rows[`Nanoseconds to spawn and halt a task, among ${whole(size)}`] = (
      host,
    ) => figure(host.growth[index][1]);
  });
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
    ["Measure", ...hosts.map(shortName)],
    Object.entries(rows).map(([title, cell]) => [title, ...hosts.map(cell)]),
  );
}

function againstEffect(costs) {
  return table(
    ["Nanoseconds an item", "Espalier", "Effect", "Ratio"],
    Object.entries(costs).map((
      [job, { espalier, effect }],
    ) => [
      ALL_JOBS[job].title,
      figure(espalier),
      figure(effect),
      times(effect / espalier),
    ]),
  );
}

function details({ name, version, everyday, further, alone, mixed }) {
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
  return [
    `### ${name} ${version}`,
    againstEffect(everyday),
    againstEffect(further),
    table(heading, rows),
  ].join("\n\n");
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
