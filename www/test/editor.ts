// Drives the playground as a reader does.
import type { Locator, Page } from "playwright-core";

export function editor(page: Page): Locator {
  return page.getByRole("textbox", { name: "Program" });
}

export async function type(page: Page, source: string): Promise<void> {
  await editor(page).focus();
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.insertText(source);
}

export function output(page: Page): Promise<string[]> {
  return page.locator(".output .text").allTextContents();
}
