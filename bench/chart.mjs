// One host's results as an SVG dot plot on a logarithmic axis.
import { JOBS } from "./jobs.mjs";
import { RUNTIMES } from "./report.mjs";

const WIDTH = 760, LEFT = 190, RIGHT = 36, TOP = 76, ROW = 28;

/** Shapes differ as well as colours, for readers who cannot tell those apart. */
const MARKS = {
  promises: `<circle r="4.5" fill="none" stroke="#57606a" stroke-width="1.5"/>`,
  effection: `<path d="M0-6 6 5H-6Z" fill="#0072b2"/>`,
  effect: `<rect x="-5" y="-5" width="10" height="10" fill="#d55e00"/>`,
  espalier: `<circle r="6" fill="#008a5e"/>`,
};

const mark = (runtime, x, y) =>
  `<g transform="translate(${x.toFixed(1)} ${y})">${MARKS[runtime]}</g>`;
const label = (text, x, y, anchor) =>
  `<text x="${x.toFixed(1)}" y="${y}" text-anchor="${anchor}">${text}</text>`;
const line = (x1, y1, x2, y2) =>
  `<path d="M${x1.toFixed(1)} ${y1}L${x2.toFixed(1)} ${y2}" stroke="#d8dee4"/>`;

export function chart({ name, version, alone }) {
  const jobs = Object.keys(JOBS);
  const powers = jobs.flatMap((job) => Object.values(alone[job])).map(
    Math.log10,
  );
  const [low, high] = [
    Math.floor(Math.min(...powers)),
    Math.ceil(Math.max(...powers)),
  ];
  const x = (power) =>
    LEFT + (power - low) / (high - low) * (WIDTH - LEFT - RIGHT);
  const bottom = TOP + jobs.length * ROW - ROW / 2;
  const title =
    `Time for one item on ${name} ${version}. Further left is faster.`;

  const parts = [label(title, 16, 24, "start")];
  Object.entries(RUNTIMES).forEach(([runtime, text], index) => {
    parts.push(
      mark(runtime, LEFT + index * 110, 46),
      label(text, LEFT + index * 110 + 12, 50, "start"),
    );
  });
  for (let power = low; power <= high; power++) {
    const unit = Math.min(Math.max(Math.floor(power / 3), 0), 2);
    const text = `${10 ** (power - 3 * unit)} ${["ns", "µs", "ms"][unit]}`;
    parts.push(
      line(x(power), TOP - ROW / 2, x(power), bottom),
      label(text, x(power), bottom + 18, "middle"),
    );
  }
  jobs.forEach((job, index) => {
    const y = TOP + index * ROW;
    parts.push(
      line(LEFT, y, WIDTH - RIGHT, y),
      label(JOBS[job].title.replaceAll("`", ""), LEFT - 14, y + 4, "end"),
    );
    for (const runtime of Object.keys(MARKS)) {
      parts.push(mark(runtime, x(Math.log10(alone[job][runtime])), y));
    }
  });
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${
    bottom + 32
  }" role="img" font-family="system-ui, sans-serif" font-size="13" fill="#24292f">
<title>${title}</title>
<rect width="100%" height="100%" rx="8" fill="#fff"/>
${parts.join("\n")}
</svg>
`;
}
