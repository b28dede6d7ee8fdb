// One measurement in a process of its own, after `<runtime> <items>`:
//   heap          weighs suspended tasks
//   <job>…        times the jobs
//   turns <job>   runs the job for as many milliseconds as each line of input says
import process from "node:process";
import { createInterface } from "node:readline";
import { takeTurn, time, weigh } from "./measure.mjs";

const [runtime, size, ...names] = process.argv.slice(2);
const items = Number(size);
const { default: jobs } = await import(`./runtimes/${runtime}.mjs`);
const print = (answer) => console.log(JSON.stringify(answer));

if (names[0] === "heap") print(await weigh(jobs, items));
else if (names[0] !== "turns") print(await time(jobs, names, items));
else {
  for await (const line of createInterface({ input: process.stdin })) {
    print(await takeTurn(jobs, names[1], items, Number(line)));
  }
}
