import { join } from "node:path";
import { transpile } from "../playground/checker/transpile.ts";
import { GENERATED, read, ROOT, write, WWW } from "./project.ts";

/** Writes the README's example, and the live program, compiled so that the front page loads no compiler. */
export function generateFrontPage(): void {
  const example = read(ROOT, "README.md").match(/^```ts$.*?^```$/ms);
  if (!example) {
    throw new Error("Cannot make the front page: README.md has no ts block");
  }
  write(join(GENERATED, "example.md"), `${example[0]}\n`);
  write(
    join(GENERATED, "demo.json"),
    JSON.stringify(transpile(read(WWW, "playground/presets/halt.ts"))),
  );
}
