<script setup lang="ts">
import { useData, withBase } from "vitepress";
import Demo from "../../playground/Demo.vue";

const { theme } = useData();
const manual = withBase(`${theme.value.nav[0].link}.html`);
</script>

<template>
  <main class="front">
    <section class="hero">
      <div>
        <h1>Concurrency that <em>cleans up after itself</em></h1>
        <p>
          Espalier is structured concurrency for TypeScript. Every task lives in
          a tree, so halting one closes the tasks and resources under it, in order. Press
          Halt and watch.
        </p>
        <div class="actions">
          <a class="first" :href="manual">Get started</a>
          <a :href="withBase('/playground.html')">Open the playground</a>
        </div>
      </div>
      <Demo />
    </section>
    <section class="tour vp-doc">
      <div class="points"><slot name="points" /></div>
      <div class="example"><slot name="example" /></div>
    </section>
  </main>
</template>

<style scoped>
.front {
  max-width: 1216px;
  margin: 0 auto;
  padding: 0 24px 64px;
}

.hero,
.tour {
  display: grid;
  grid-template-columns: minmax(0, 1fr);
  gap: 32px 56px;
}

.hero {
  align-items: center;
  padding: 40px 0 56px;
}

h1 {
  font-size: clamp(34px, 4.4vw, 56px);
  font-weight: 750;
  letter-spacing: -0.025em;
  line-height: 1.08;
}

h1 em {
  color: var(--vp-c-brand-1);
  font-style: normal;
}

.hero p {
  margin: 20px 0 28px;
  color: var(--vp-c-text-2);
  font-size: 19px;
  line-height: 1.55;
}

.actions {
  display: flex;
  flex-wrap: wrap;
  gap: 12px;
}

.actions a {
  padding: 10px 20px;
  border-radius: 22px;
  background: var(--vp-c-default-soft);
  font-size: 15px;
  font-weight: 600;
}

.actions a:hover {
  text-decoration: underline;
}

.actions .first {
  background: var(--vp-c-brand-1);
  color: var(--vp-c-bg);
}

.tour {
  padding-top: 24px;
  border-top: 1px solid var(--vp-c-divider);
}

.points :deep(h2) {
  margin: 28px 0 0;
  padding: 0;
  border: 0;
  font-size: 19px;
}

.points :deep(.header-anchor) {
  display: none;
}

.points :deep(p) {
  margin: 4px 0 0;
  color: var(--vp-c-text-2);
  line-height: 26px;
}

@media (min-width: 900px) {
  .hero {
    grid-template-columns: repeat(2, minmax(0, 1fr));
    padding: 64px 0;
  }

  .tour {
    grid-template-columns: minmax(0, 1fr) minmax(0, 2fr);
  }
}
</style>
