export { exit } from "./exit.ts";
export { main } from "./main.ts";
