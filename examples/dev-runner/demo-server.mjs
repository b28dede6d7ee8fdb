// A server for the demo. It answers with a file as that was when it started, or with what another port answers.
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import process from "node:process";

const [port, source] = process.argv.slice(2);
const text = /^\d+$/.test(source) ? undefined : readFileSync(source, "utf8");

createServer(async (_request, response) => {
  const body = text ??
    await fetch(`http://127.0.0.1:${source}`)
      .then((answer) => answer.text(), () => "The API is down");
  console.log(`answered "${body}"`);
  response.setHeader("connection", "close").end(body);
}).listen(Number(port), "127.0.0.1");

process.on("SIGTERM", () => {
  console.log("saying goodbye");
  process.exit(0);
});
