// One measurement in a process of its own: `<runtime> <items> heap`, or `<runtime> <items> <job>…`.
import process from "node:process";
import { time, weigh } from "./measure.mjs";

const [runtime, items, ...names] = process.argv.slice(2);
const { default: jobs } = await import(`./runtimes/${runtime}.mjs`);
const answer = names[0] === "heap"
  ? await weigh(jobs, Number(items))
  : await time(jobs, names, Number(items));
console.log(JSON.stringify(answer));
