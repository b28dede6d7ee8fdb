// Each of these runs with and without StrictMode, on happy-dom and in Chromium.
import { activityScenarios } from "./activity.tsx";
import { operationScenarios } from "./operation.tsx";
import { providerScenarios } from "./provider.tsx";
import { serverScenarios } from "./server.tsx";
import { suspenseScenarios } from "./suspense.tsx";
import { transitionScenarios } from "./transition.tsx";

export const scenarios = {
  ...operationScenarios,
  ...providerScenarios,
  ...suspenseScenarios,
  ...transitionScenarios,
  ...activityScenarios,
  ...serverScenarios,
};
