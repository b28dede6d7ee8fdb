import { dirname, join } from "node:path";
import { replaceOnce } from "./edit.ts";
import { callTool, listTools, type ToolSpec } from "./effects.ts";
import { checkFields } from "./entry.ts";
import { confine, exists, Folder } from "./folder.ts";
import { messageOf, Problem } from "./problem.ts";
import { decode, encode, type Encoding } from "./text.ts";

interface FileTool extends ToolSpec {
  /** `path` has been confined to the folder. */
  run(path: string, input: Record<string, string>): string;
}

const LARGEST_FILE_MB = 10;
const path = "A path, relative to the folder";

const TOOLS: FileTool[] = [{
  name: "list_files",
  description: 'Lists a directory. The folder itself is ".".',
  parameters: { path },
  run: (path) =>
    Array.from(
      Deno.readDirSync(path),
      ({ name, isDirectory }) => isDirectory ? `${name}/` : name,
    ).sort().join("\n"),
}, {
  name: "read_file",
  description: "Reads a text file.",
  parameters: { path },
  run: (path) => read(path).text,
}, {
  name: "write_file",
  description: "Makes or replaces a text file.",
  parameters: { path, text: "The whole of the new text" },
  run: (path, { text }) => write(path, encode(text, "utf-8")),
}, {
  name: "edit_file",
  description: "Replaces one piece of a text file.",
  parameters: { path, old: "Text that occurs once", new: "Its replacement" },
  run(path, input) {
    const { text, encoding } = read(path);
    const edited = replaceOnce(text, input.old, input.new);
    return write(path, encode(edited, encoding));
  },
}];

/** Adds the file tools. What goes wrong in one is a result for the model, and not a crash. */
export const fileTools = [
  listTools.around(function* (next) {
    return [...yield* next(), ...TOOLS];
  }),
  callTool.around(function* (next, call) {
    const tool = TOOLS.find(({ name }) => name === call.name);
    if (!tool) return yield* next(call);
    const folder = yield* Folder.expect();
    try {
      const input = JSON.parse(call.arguments);
      for (const name in tool.parameters) {
        checkFields(input, { [name]: "string" });
      }
      return { ok: true, output: tool.run(confine(folder, input.path), input) };
    } catch (error) {
      return { ok: false, output: messageOf(error).replaceAll(folder, ".") };
    }
  }),
] as const;

function checkFile(path: string): Deno.FileInfo {
  const info = Deno.statSync(path);
  if (info.isFile) return info;
  throw new Problem(`${path} is not a regular file`);
}

function read(path: string): { text: string; encoding: Encoding } {
  if (checkFile(path).size > LARGEST_FILE_MB * 2 ** 20) {
    throw new Problem(`${path} is over ${LARGEST_FILE_MB} MB`);
  }
  const file = decode(Deno.readFileSync(path));
  if (file) return file;
  throw new Problem(`${path} is not UTF-8 text, nor UTF-16 with its mark`);
}

/** By renaming, so that a kill leaves the old text or the new, and hard links elsewhere keep the old. */
function write(path: string, bytes: Uint8Array): string {
  const mode = exists(path) ? checkFile(path).mode ?? undefined : undefined;
  const draft = join(dirname(path), `.${crypto.randomUUID()}.tmp`);
  Deno.mkdirSync(dirname(path), { recursive: true });
  try {
    Deno.writeFileSync(draft, bytes, { mode });
    Deno.renameSync(draft, path);
  } finally {
    if (exists(draft)) Deno.removeSync(draft);
  }
  return "Saved";
}
