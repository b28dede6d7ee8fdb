// Runs the test suite against the npm build, on each host named: node, node24 or bun.
// `packages` stands for the tests in test/node, which install other packages and run on this Node.
// `restate` stands for those in test/restate, which start Restate's server and need a newer Node.
import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import process from "node:process";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));

const testsIn = (folder, ending = ".test.ts") =>
  readdirSync(`${root}${folder}`, { recursive: true })
    .filter((path) => path.endsWith(ending))
    .map((path) => `./${folder}/${path.replaceAll("\\", "/")}`);

/** All but the tests of Deno's tools, and those of Node's flags and packaging. */
const suite = [...testsIn("test"), ...testsIn("examples/server")]
  .filter((path) => !/^\.\/test\/(deno|node)\//.test(path));

const nodeTest = ["--import", "tsx", "--test", "--test-reporter=spec"];
const node24 = ["npx", "-y", "node@24.20.0"];
const HOSTS = {
  node: [process.execPath, ...nodeTest, ...suite],
  packages: [process.execPath, ...nodeTest, ...testsIn("test/node")],
  node24: [...node24, ...nodeTest, ...suite],
  // One file at a time, so that the first alone installs the server.
  restate: [
    ...node24,
    ...["--test", "--test-reporter=spec", "--test-concurrency=1"],
    ...testsIn("test/restate", ".server.ts"),
  ],
  bun: ["npx", "-y", "bun@1.4.5", "test", "--timeout=120000", ...suite],
};

for (const host of process.argv.slice(2)) {
  if (!Object.hasOwn(HOSTS, host)) {
    throw new Error(
      `Cannot test on ${host}: the hosts are ${Object.keys(HOSTS).join(", ")}`,
    );
  }
  console.log(`\nTesting on ${host}`);
  const [command, ...args] = HOSTS[host];
  const { status } = spawnSync(command, args, { cwd: root, stdio: "inherit" });
  if (status !== 0) process.exitCode = 1;
}
