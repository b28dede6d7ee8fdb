<script setup lang="ts">
import type { Branch } from "./runner/protocol.ts";

defineProps<{ branches: Branch[] }>();
</script>

<template>
  <ul class="branches">
    <li v-for="branch in branches" :key="branch.id">
      <div class="task" :data-state="branch.state">
        <span class="bud" :title="branch.order ? 'The order of ending' : undefined">
          {{ branch.order }}
        </span>
        <span class="name">{{ branch.name }}</span>
        <span class="state">{{ branch.state }}</span>
        <span v-for="name in branch.contexts" :key="name" class="context">
          {{ name }}
        </span>
        <span class="detail" :title="branch.detail">{{ branch.detail }}</span>
      </div>
      <TaskTree v-if="branch.children.length" :branches="branch.children" />
    </li>
  </ul>
</template>

<style scoped>
li {
  position: relative;
}

/* The stem, and the twig that leads from it to a task. */
li li {
  margin-left: 20px;
  padding-left: 20px;
}

li li::before,
li li:not(:last-child)::after {
  content: "";
  position: absolute;
  top: -6px;
  left: 0;
  border-left: 2px solid var(--stem);
}

li li::before {
  width: 20px;
  height: 25px;
  border-bottom: 2px solid var(--stem);
  border-bottom-left-radius: 10px;
}

li li::after {
  bottom: 0;
}

.task {
  --tone: var(--vp-c-brand-1);
  display: flex;
  align-items: center;
  gap: 8px;
  width: fit-content;
  max-width: max(100%, 240px);
  height: 36px;
  margin-bottom: 6px;
  padding: 0 14px 0 9px;
  border: 1px solid color-mix(in srgb, var(--tone) 45%, transparent);
  border-radius: 18px;
  background: color-mix(in srgb, var(--tone) 8%, var(--vp-c-bg));
  font-size: 13px;
  white-space: nowrap;
  transition: background 0.25s, border-color 0.25s;
  animation: sprout 0.3s ease-out;
}

.task[data-state="closing"] {
  --tone: var(--closing);
}

.task[data-state="failed"] {
  --tone: var(--vp-c-danger-1);
}

.task[data-state="halted"],
.task[data-state="paused"] {
  --tone: var(--vp-c-text-2);
}

.task[data-state="completed"] {
  --tone: var(--completed);
}

.bud {
  flex: none;
  min-width: 22px;
  height: 22px;
  padding: 0 4px;
  border-radius: 11px;
  background: var(--tone);
  color: var(--vp-c-bg);
  font-size: 12px;
  font-weight: 700;
  line-height: 22px;
  text-align: center;
}

.bud:not([title]) {
  scale: 0.55;
}

[data-state="closing"] .bud {
  animation: pulse 0.4s infinite alternate;
}

.name,
.detail,
.context {
  overflow: hidden;
  font-family: var(--vp-font-family-mono);
  text-overflow: ellipsis;
}

.name {
  flex: none;
  max-width: 22ch;
  font-weight: 600;
}

.state {
  color: var(--tone);
  font-weight: 600;
}

.context {
  flex: none;
  padding: 0 6px;
  border-radius: 4px;
  background: var(--vp-c-default-soft);
  font-size: 12px;
  line-height: 20px;
}

.detail {
  color: var(--vp-c-text-2);
  font-size: 12px;
}

.detail:empty {
  display: none;
}

@keyframes sprout {
  from {
    opacity: 0;
    translate: -12px;
  }
}

@keyframes pulse {
  to {
    scale: 0.9;
  }
}
</style>
