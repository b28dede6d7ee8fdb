import { exit, main, type Operation, provide } from "@espalier/core";
import { crawl } from "./crawl.ts";
import { useDemoSite } from "./demo.ts";
import { createHttp, Http } from "./http.ts";
import { brokenLinks, formatReport } from "./report.ts";
import { type Command, HELP, parseCommand, Settings } from "./settings.ts";
import { createSurvey } from "./survey.ts";
import { printable } from "./terminal.ts";

await main(function* (args) {
  const { help, url, settings } = yield* readCommand(args);
  if (help) yield* exit(0, HELP);

  const start = url ?? (yield* useDemoSite());
  const survey = createSurvey();
  try {
    // Leave either binding out, and this does not compile.
    yield* provide(
      () => crawl(start, survey),
      Settings.of(settings),
      Http.from(createHttp),
    );
  } finally {
    // After Ctrl-C too, by when every request has been aborted.
    console.log(formatReport(survey));
  }
  if (url && brokenLinks(survey).length > 0) yield* exit(1);
});

function* readCommand(args: string[]): Operation<Command> {
  try {
    return parseCommand(args);
  } catch (error) {
    // The first sentence names the mistake. What `parseArgs` adds is beside the point here.
    const [mistake] = (error as Error).message.split(/\.\s/);
    return yield* exit(2, `${printable(mistake)}\nFor usage, add --help.`);
  }
}
