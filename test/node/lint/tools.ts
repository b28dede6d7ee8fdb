import { execFileSync } from "node:child_process";
import { cpSync, mkdtempSync, realpathSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const repository = fileURLToPath(new URL("../../../", import.meta.url));

/** Makes a project in a new temporary folder, and installs the linters there. */
export function installLinters() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "espalier-lint-")));
  cpSync(new URL("fixture", import.meta.url), folder, { recursive: true });
  const flags = ["--no-audit", "--no-fund", "--prefer-offline"];
  execFileSync("npm", ["install", ...flags], { cwd: folder, stdio: "pipe" });
  return { folder, load: createRequire(join(folder, "package.json")) };
}
