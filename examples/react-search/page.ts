import type { PageOptions } from "../serve-page.ts";
import { catalogue } from "./catalogue.ts";

export const page: PageOptions = {
  html: new URL("index.html", import.meta.url),
  script: new URL("app.tsx", import.meta.url),
  api: catalogue,
};
