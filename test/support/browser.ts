import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type Browser, chromium, firefox } from 'playwright-core';

function find(variable: string, programs: string[]): string {
  const places = (process.env.PATH ?? '').split(delimiter).flatMap((place) => programs.map((it) => join(place, it)));
  const found = process.env[variable] ?? places.find((path) => existsSync(path));
  if (!found) throw new Error(`This needs ${programs[0]} on the PATH, or named by the variable ${variable}`);
  return found;
}

const args = ['gpu', 'quic', 'background-networking', 'component-update', 'sync'].map((it) => `--disable-${it}`);

export const launchChromium = (downloadsPath?: string): Promise<Browser> =>
  chromium.launch({
    executablePath: find('CHROMIUM', ['chromium', 'chromium-browser', 'google-chrome']),
    args,
    downloadsPath,
  });

/** This channel drives a stock Firefox, by WebDriver BiDi. From 1.65 on, Playwright sends a command that ESR 153 lacks. */
const launchFirefox = (downloadsPath?: string): Promise<Browser> =>
  firefox.launch({
    channel: 'moz-firefox',
    executablePath: find('FIREFOX', ['firefox-esr', 'firefox']),
    // Or a window with no screen lacks the focus, or loses it to the list of downloads, and leaving a field is no change.
    firefoxUserPrefs: {
      'focusmanager.testmode': true,
      'browser.download.alwaysOpenPanel': false,
      'browser.download.panel.shown': true,
    },
    downloadsPath,
  });

/** The browser of the test project that is running. */
export const launchBrowser = process.env.TEST_BROWSER === 'firefox' ? launchFirefox : launchChromium;
