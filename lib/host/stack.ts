/** Tells the user's frames in a stack trace from the library's and the host's. */

/** V8 and Bun write `at name (file:1:2)`, and other engines `name@file:1:2`. */
const FRAME = /^\s+at |^[^\s@]*@.*:\d+:\d+$/;
/** Frames of the engine and the host. */
const HOST = /\((<anonymous>|native|unknown)(:\d+)*\)|[ (](node|ext):/;
/** The frame in which a task's step begins. Those below it belong to whoever woke the task. */
const STEP = /\bFiber\.advance\b|\bstep\b.*kernel.scheduler.scheduler\./;

export function isFrame(line: string): boolean {
  return FRAME.test(line);
}

/** The folder that this copy was loaded from, as stack traces write it. A bundle has none, so there every frame is kept. */
function libraryFolder(): string | undefined {
  return /[ (@]([^ (@].*?[\\/]lib[\\/])host[\\/]stack\./.exec(
    String(new Error().stack).replace(/ at (\S+ \()?/g, " "),
  )?.[1];
}

/** Takes the frames that are not the user's out of the text of an error. */
export function withoutLibraryFrames(text: string): string {
  const folder = libraryFolder();
  const lines: string[] = [];
  for (const line of text.split("\n")) {
    const hidden = isFrame(line) &&
      (HOST.test(line) || (folder !== undefined && line.includes(folder)));
    if (!hidden) lines.push(line);
    // Node opens an error's properties at the end of its last frame.
    else if (line.endsWith(" {")) lines.push(`${lines.pop()} {`);
  }
  return lines.join("\n");
}

/** The user's frames in the task in which `site` was made. */
export function userFramesOf(site: Error): string[] {
  const frames = String(site.stack).split("\n").filter(isFrame);
  const step = frames.findIndex((frame) => STEP.test(frame));
  const own = step < 0 ? frames : frames.slice(0, step);
  return withoutLibraryFrames(own.join("\n")).split("\n").filter(Boolean);
}
