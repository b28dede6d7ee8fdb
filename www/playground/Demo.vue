<script setup lang="ts">
import { withBase } from "vitepress";
import { onMounted } from "vue";
import program from "../.generated/demo.json";
import OutputLog from "./OutputLog.vue";
import { useSession } from "./session.ts";
import TaskTree from "./TaskTree.vue";

const { state, status, active, run, halt } = useSession();

onMounted(() => {
  if (!matchMedia("(prefers-reduced-motion: reduce)").matches) run(program);
});
</script>

<template>
  <section class="panel demo" aria-label="A live program">
    <div class="bar">
      <button
        class="control"
        :class="active ? 'halt' : 'primary'"
        :aria-disabled="active && state.phase !== 'running'"
        @click="active ? halt() : run(program)"
      >
        {{ active ? "Halt" : "Run" }}
      </button>
      <a :href="withBase('/playground.html')">Edit this program</a>
      <span class="status" role="status">{{ status }}</span>
    </div>
    <div class="tree"><TaskTree :branches="state.tree" /></div>
    <OutputLog :lines="state.lines" aria-live="off" />
  </section>
</template>

<style scoped>
.demo {
  box-shadow: var(--vp-shadow-3);
}

a {
  margin-left: 6px;
  color: var(--vp-c-brand-1);
  font-size: 13px;
  text-decoration: underline;
}

.tree {
  height: 200px;
}

.output {
  height: 127px;
  border-top: 1px solid var(--vp-c-divider);
}
</style>
