import * as effection from "effection";
import { jobsFor } from "./generators.mjs";

export default jobsFor(effection);
