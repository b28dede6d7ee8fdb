import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { acquire } from "@espalier/core";
import { useProcess } from "@espalier/core/node";

/** No telemetry, no updates, and nothing fetched in the background. */
const OFFLINE = {
  "app.normandy.enabled": false,
  "app.update.auto": false,
  "app.update.disabledForTesting": true,
  "browser.aboutwelcome.enabled": false,
  "browser.newtab.preload": false,
  "browser.newtabpage.enabled": false,
  "browser.preonboarding.enabled": false,
  "browser.region.network.url": "",
  "browser.region.update.enabled": false,
  "browser.safebrowsing.blockedURIs.enabled": false,
  "browser.safebrowsing.downloads.enabled": false,
  "browser.safebrowsing.malware.enabled": false,
  "browser.safebrowsing.phishing.enabled": false,
  "browser.safebrowsing.update.enabled": false,
  "browser.search.update": false,
  "browser.shell.checkDefaultBrowser": false,
  "browser.startup.homepage_override.mstone": "ignore",
  "browser.topsites.contile.enabled": false,
  "datareporting.healthreport.uploadEnabled": false,
  "datareporting.policy.dataSubmissionEnabled": false,
  "datareporting.usage.uploadEnabled": false,
  "dom.push.connection.enabled": false,
  "extensions.getAddons.cache.enabled": false,
  "extensions.systemAddon.update.enabled": false,
  "extensions.update.enabled": false,
  "media.gmp-manager.updateEnabled": false,
  "network.captive-portal-service.enabled": false,
  "network.connectivity-service.enabled": false,
  "network.dns.disabled": true,
  "network.dns.disablePrefetch": true,
  "network.trr.mode": 5,
  "services.settings.server": "data:,#remote-settings-dummy/v1",
  "termsofuse.bypassNotification": true,
  "toolkit.telemetry.enabled": false,
  "toolkit.telemetry.unified": false,
};

/** A page may open a tab in front of itself, and is then throttled without the usual 30 s of grace. */
const TABS = {
  "dom.disable_open_during_load": false,
  "dom.timeout.throttling_delay": 1,
};

/** Opens `address` in a headless Firefox with a fresh profile, until the caller's scope ends. */
export function* useFirefox(address) {
  const profile = yield* acquire(
    () => mkdtempSync(join(tmpdir(), "espalier-firefox-")),
    (folder) => rmSync(folder, { recursive: true, force: true }),
  );
  writeFileSync(
    join(profile, "user.js"),
    Object.entries({ ...OFFLINE, ...TABS })
      .map((pair) => `user_pref(${JSON.stringify(pair).slice(1, -1)});\n`)
      .join(""),
  );
  return yield* useProcess(
    process.env.FIREFOX || "firefox-esr",
    ["--headless", "--no-remote", "--profile", profile, address],
    {
      env: {
        PATH: process.env.PATH,
        HOME: profile,
        MOZ_CRASHREPORTER_DISABLE: "1",
        // Firefox ends itself rather than connect to anything but loopback.
        MOZ_DISABLE_NONLOCAL_CONNECTIONS: "1",
      },
    },
  );
}
