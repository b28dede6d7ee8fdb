<script setup lang="ts">
import { onMounted, onUnmounted, ref, shallowRef } from "vue";
import { Checker } from "./checker/client.ts";
import type { Problem } from "./checker/service.ts";
import { loadDraft, saveDraft } from "./drafts.ts";
import type { Editor } from "./editor.ts";
import { headline } from "./headline.ts";
import OutputLog from "./OutputLog.vue";
import { type Preset, presets } from "./presets.ts";
import { useSession } from "./session.ts";
import TaskTree from "./TaskTree.vue";

const session = useSession();
const { state, status, active } = session;
const host = ref<HTMLElement>();
const preset = shallowRef(presets[0]);
const source = ref(preset.value.source);
const problems = shallowRef<Problem[]>();
let checker: Checker | undefined;
let editor: Editor | undefined;

function open(next: Preset, text = loadDraft(next)): void {
  session.reset();
  preset.value = next;
  problems.value = undefined;
  changed(text);
  editor?.open(text);
}

function choose(next: Preset): void {
  history.replaceState(history.state, "", `?preset=${next.id}`);
  open(next);
}

function changed(text: string): void {
  source.value = text;
  saveDraft(preset.value, text);
}

function run(): void {
  if (checker) session.run(checker.ask("compile", source.value));
}

onMounted(async () => {
  const wanted = new URLSearchParams(location.search).get("preset");
  open(presets.find(({ id }) => id === wanted) ?? presets[0]);
  checker = new Checker();
  const { createEditor } = await import("./editor.ts");
  if (!host.value) return;
  const checked = (found: Problem[]) => problems.value = found;
  editor = createEditor(host.value, checker, { changed, checked, run });
  editor.open(source.value);
});

onUnmounted(() => {
  editor?.close();
  checker?.close();
});
</script>

<template>
  <main class="playground">
    <header>
      <h1>Playground</h1>
      <div class="presets" role="group" aria-label="Presets">
        <button
          v-for="each in presets"
          :key="each.id"
          :aria-pressed="each === preset"
          @click="choose(each)"
        >
          {{ each.title }}
        </button>
      </div>
      <p class="hint">{{ preset.hint }}</p>
    </header>

    <section class="panel program" aria-label="Editor">
      <div class="bar">
        <h2>program.ts</h2>
        <span class="aside">Ctrl or ⌘ + Enter runs</span>
        <button
          class="control"
          :aria-disabled="source === preset.source"
          @click="source === preset.source || open(preset, preset.source)"
        >
          Reset
        </button>
      </div>
      <div ref="host" class="editor" />
      <div class="problems" aria-live="polite">
        <p v-if="!problems">Checking types…</p>
        <p v-else-if="!problems.length" class="clean">No type errors</p>
        <button
          v-for="(problem, index) in problems?.slice(0, 20)"
          :key="index"
          @click="editor?.reveal(problem.from)"
        >
          <strong>
            Line {{ problem.line }}: {{ headline(problem.message) }}
          </strong>
          <span>{{ problem.message }}</span>
        </button>
      </div>
    </section>

    <section class="panel execution" aria-label="Execution">
      <div class="bar">
        <button class="control primary" @click="run">Run</button>
        <button
          class="control halt"
          title="Halt the program, and let it clean up"
          :aria-disabled="state.phase !== 'running'"
          @click="session.halt"
        >
          Halt
        </button>
        <button
          class="control"
          title="End the program at once, with no cleanup"
          :aria-disabled="!active"
          @click="session.stop"
        >
          Stop
        </button>
        <span class="status" role="status">{{ status }}</span>
      </div>
      <div
        class="tree"
        :class="{ frozen: state.phase === 'stopped' }"
        role="group"
        aria-label="Scope tree"
        tabindex="0"
      >
        <TaskTree :branches="state.tree" />
        <p v-if="state.hidden">and {{ state.hidden }} more tasks</p>
        <p v-if="state.phase === 'idle'" class="empty">
          Press Run to watch the scope tree grow.<br>
          Tasks are numbered in the order that they end.
        </p>
      </div>
      <div class="bar"><h2>Output</h2></div>
      <OutputLog :lines="state.lines" />
    </section>
  </main>
</template>

<style src="./playground.css"></style>
