import {
  createSystem,
  createVirtualTypeScriptEnvironment,
  type VirtualTypeScriptEnvironment,
} from "@typescript/vfs";
import ts from "typescript";

/** A compiler that sees only `files`, with the playground's options. */
export function createEnvironment(
  files: Map<string, string>,
): VirtualTypeScriptEnvironment {
  const roots = [...files.keys()].filter((name) => name.endsWith(".ts"));
  return createVirtualTypeScriptEnvironment(createSystem(files), roots, ts, {
    strict: true,
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.ESNext,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
    moduleDetection: ts.ModuleDetectionKind.Force,
    noLib: true,
    types: [],
  });
}
