import { servePage } from "../serve-page.ts";
import { page } from "./page.ts";

await servePage(page);
