/**
 * Ends the groups that are still running when this process ends with no
 * teardown.
 *
 * An `exit` listener covers `process.exit` and uncaught errors. No listener runs
 * on SIGKILL or on a signal that nobody handles, and a signal listener of our own
 * would change what Ctrl-C does to the program. So one `sh` is told each group's
 * id, and ends the groups if its input closes. A pool's worker, which may be
 * terminated, tells its pool instead, and the pool's thread watches for it.
 */
import {
  builtin,
  process,
  type Timer,
  timers,
  type Writable,
} from "../builtins.ts";
import { portToPool, type Report } from "../workers/messages.ts";
import type { Group } from "./platform.ts";

const SCRIPT = `# espalier watchdog
groups=' '
while read -r change id; do
  case $change$groups in
    +*) groups="$groups-$id " ;;
    -*" -$id "*) groups="\${groups%% -$id *} \${groups#* -$id }" ;;
  esac
done
[ "$groups" = ' ' ] && exit
kill -s TERM -- $groups
sleep 1
kill -s KILL -- $groups`;

/** The longest that the watchdog stays after the last group, so that commands run in a row share one. */
const LINGER = 1000;

const groups = new Set<Group>();
/** Present from `startWatchdog` until `retirement` finds `groups` empty. */
let watchdog: { input: Writable | undefined } | undefined;
let retirement: Timer | undefined;

/** To be called before a child is started, so that the child is unwatched for as short a time as can be. */
export function startWatchdog(): void {
  if (watchdog || portToPool()) return;
  watchdog = { input: spawnWatchdog() };
  process.on("exit", killAll);
  retireLater();
}

export function watch(group: Group): void {
  groups.add(group);
  announce(group, true);
}

export function unwatch(group: Group): void {
  if (!groups.delete(group)) return;
  announce(group, false);
  if (groups.size === 0) retireLater();
}

function announce({ id }: Group, running: boolean): void {
  watchdog?.input?.write(`${running ? "+" : "-"} ${id}\n`);
  portToPool()?.postMessage(
    { espalier: "group", id, running } satisfies Report,
  );
}

function killAll(): void {
  for (const group of groups) {
    group.kill();
    unwatch(group);
  }
}

function retireLater(): void {
  retirement ??= timers.setTimeout(retire, LINGER).unref();
}

function retire(): void {
  retirement = undefined;
  if (groups.size > 0) return;
  process.off("exit", killAll);
  watchdog?.input?.end();
  watchdog = undefined;
}

/** Where there is no `sh`, or no permission to run it, the `exit` listener works alone. */
function spawnWatchdog(): Writable | undefined {
  if (process.platform === "win32") return undefined;
  try {
    const sh = builtin("node:child_process").spawn("/bin/sh", ["-c", SCRIPT], {
      cwd: "/",
      env: { PATH: process.env.PATH },
      stdio: ["pipe", "ignore", "ignore"],
      // Out of reach of the Ctrl-C or hang-up that ends this process.
      detached: true,
    });
    sh.on("error", () => {});
    sh.stdin?.on("error", () => {});
    if (sh.pid === undefined) return undefined;
    sh.unref();
    sh.stdin?.unref?.();
    return sh.stdin ?? undefined;
  } catch {
    return undefined;
  }
}
