<script setup lang="ts">
import { nextTick, ref, watch } from "vue";
import type { Line } from "./runner/protocol.ts";

const props = defineProps<{ lines: Line[] }>();
defineEmits<{ reveal: [line: number] }>();
const box = ref<HTMLElement>();

// Follows new lines, unless the reader has scrolled up.
watch(() => props.lines, async () => {
  const log = box.value;
  if (!log || log.scrollHeight - log.scrollTop - log.clientHeight > 30) return;
  await nextTick();
  log.scrollTop = log.scrollHeight;
});
</script>

<template>
  <div ref="box" class="output" role="log" aria-label="Output" tabindex="0">
    <p v-if="lines[0]?.number > 1" class="note">
      {{ lines[0].number - 1 }} earlier lines are not shown
    </p>
    <p v-for="line in lines" :key="line.number" :class="line.kind">
      <span class="time">{{ (line.time / 1000).toFixed(1) }}s</span>
      <span class="text">{{ line.text }}</span>
      <button
        v-if="line.origin"
        class="origin"
        title="Show this line in the editor"
        @click="$emit('reveal', line.origin)"
      >
        line {{ line.origin }}
      </button>
    </p>
  </div>
</template>

<style scoped>
.output {
  overflow: auto;
  overflow-anchor: none;
  padding: 8px 16px;
  font: 13px/22px var(--vp-font-family-mono);
}

p {
  display: flex;
  gap: 12px;
  line-height: inherit;
}

.time {
  flex: none;
  min-width: 5ch;
  color: var(--vp-c-text-2);
  text-align: right;
}

.text {
  overflow-wrap: anywhere;
  white-space: pre-wrap;
}

.error {
  color: var(--vp-c-danger-1);
}

.origin {
  flex: none;
  align-self: start;
  margin-left: auto;
  font: inherit;
  text-decoration: underline;
}

.note {
  color: var(--closing);
  font-weight: 600;
}
</style>
