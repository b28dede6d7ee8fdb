import { serveWorker } from "../../dist/lib/node/mod.js";
import * as jobs from "./jobs.mjs";

await serveWorker(jobs);
