// Writes the report of each entry's public API into api/, from the types in dist/.
// With --check it writes nothing, and fails if a report is out of date.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import {
  CompilerState,
  Extractor,
  ExtractorConfig,
} from "@microsoft/api-extractor";

const root = fileURLToPath(new URL("../..", import.meta.url));
const readJson = (name) => JSON.parse(fs.readFileSync(join(root, name)));
const { lib, target } = readJson("tsconfig.build.json").compilerOptions;
const entries = Object.entries(readJson("package.json").exports)
  .filter(([, targets]) => targets.default)
  .map(([entry, targets]) => ({
    name: entry.slice(2) || "core",
    types: join(root, targets.default.replace(/\.js$/, ".d.cts")),
  }));

function configure({ name, types }, folder) {
  const silent = { default: { logLevel: "none" } };
  return ExtractorConfig.prepare({
    packageJsonFullPath: join(root, "package.json"),
    configObject: {
      projectFolder: root,
      mainEntryPointFilePath: types,
      newlineKind: "lf",
      compiler: {
        // The declarations of Restate's SDK need Node's. test/node/commonjs checks ours.
        skipLibCheck: true,
        overrideTsconfig: {
          compilerOptions: {
            lib,
            target,
            module: "nodenext",
            strict: true,
            types: [],
          },
          files: entries.map(({ types }) => types),
        },
      },
      apiReport: {
        enabled: true,
        reportFileName: name,
        reportFolder: folder,
        reportTempFolder: folder,
        // A type that a signature mentions is public, whether or not this entry exports it.
        includeForgottenExports: true,
      },
      messages: {
        compilerMessageReporting: { default: { logLevel: "error" } },
        // These are about doc comments, which are JSDoc and not TSDoc.
        extractorMessageReporting: silent,
        tsdocMessageReporting: silent,
      },
    },
  });
}

function writeReports(folder) {
  const configs = entries.map((entry) => configure(entry, folder));
  const compilerState = CompilerState.create(configs[0]);
  for (const config of configs) {
    const { succeeded } = Extractor.invoke(config, {
      compilerState,
      localBuild: true,
      messageCallback(message) {
        message.handled = message.logLevel !== "error";
      },
    });
    if (!succeeded) {
      throw new Error(`Cannot report on ${config.mainEntryPointFilePath}`);
    }
  }
}

const committed = join(root, "api");
const fresh = fs.mkdtempSync(join(tmpdir(), "espalier-api-"));
try {
  writeReports(fresh);
  if (process.argv.includes("--check")) {
    const diff = ["--no-pager", "diff", "--no-index", committed, fresh];
    if (spawnSync("git", diff, { stdio: "inherit" }).status !== 0) {
      console.error(
        "The public API differs from api/. If the change is meant, run `npm run api` and commit the result.",
      );
      process.exitCode = 1;
    }
  } else {
    fs.rmSync(committed, { recursive: true, force: true });
    fs.cpSync(fresh, committed, { recursive: true });
  }
} finally {
  fs.rmSync(fresh, { recursive: true });
}
