// Logs that processes share, and that outlive a SIGKILL: one file for each key.
import fs from "node:fs";
import { join } from "node:path";

export function openLog(folder, key, onLine = () => {}) {
  const file = join(folder, key);
  const lines = () =>
    fs.existsSync(file)
      ? fs.readFileSync(file, "utf8").split("\n").slice(0, -1)
      : [];
  const has = (line) => lines().includes(line);
  function log(line) {
    fs.appendFileSync(file, `${line}\n`);
    onLine(line);
  }
  const isFirst = (id) => !has(`tried ${id}`) && (log(`tried ${id}`), true);
  return { lines, has, log, isFirst };
}
