import type { PageOptions } from "../serve-page.ts";

export const page: PageOptions = {
  html: new URL("index.html", import.meta.url),
  script: new URL("app.ts", import.meta.url),
};
