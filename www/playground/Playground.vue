<script setup lang="ts">
import { withBase } from "vitepress";
import { computed, onMounted, onUnmounted, ref, shallowRef } from "vue";
import { linkTo, programAt } from "./address.ts";
import { Checker } from "./checker/client.ts";
import type { Problem } from "./checker/service.ts";
import { loadDraft, saveDraft } from "./drafts.ts";
import type { Editor } from "./editor.ts";
import { headline } from "./headline.ts";
import OutputLog from "./OutputLog.vue";
import { presets } from "./presets.ts";
import type { Program } from "./program.ts";
import { useSession } from "./session.ts";
import ShareLink from "./ShareLink.vue";
import TaskTree from "./TaskTree.vue";

const session = useSession();
const { state, status, active } = session;
const host = ref<HTMLElement>();
const program = shallowRef(presets[0]);
/** The example or shared program that a link last opened. */
const linked = shallowRef<Program>();
const choices = computed(() =>
  linked.value ? [linked.value, ...presets] : presets
);
const source = ref(program.value.source);
const problems = shallowRef<Problem[]>();
const link = ref<string>();
const fault = ref<string>();
let checker: Checker | undefined;
let editor: Editor | undefined;

function open(next: Program, text = loadDraft(next)): void {
  session.reset();
  program.value = next;
  if (!presets.includes(next)) linked.value = next;
  problems.value = fault.value = undefined;
  changed(text);
  editor?.open(text);
}

function choose(next: Program): void {
  history.replaceState(history.state, "", location.pathname + next.address);
  open(next);
}

/** Opens what the page's address names. A bad address leaves the editor as it is. */
async function follow(): Promise<void> {
  const { href } = location;
  try {
    const next = await programAt(new URL(href));
    if (href !== location.href) return;
    if (next.address === program.value.address) fault.value = undefined;
    else open(next);
  } catch (error) {
    if (href !== location.href) return;
    fault.value = `Cannot open this link: ${(error as Error).message}.`;
  }
}

/** Back and Forward may also lead to another page, or to an anchor of this one. */
function moved(): void {
  const anchor = document.getElementById(location.hash.slice(1));
  if (/\/playground(\.html)?$/.test(location.pathname) && !anchor) follow();
}

function changed(text: string): void {
  source.value = text;
  link.value = undefined;
  saveDraft(program.value, text);
}

async function share(): Promise<void> {
  link.value = fault.value = undefined;
  try {
    link.value = await linkTo(source.value);
  } catch (error) {
    fault.value = `Cannot make a link: ${(error as Error).message}.`;
  }
}

/** Waits for the editor, so that nothing runs which the reader has not been shown. */
function run(): void {
  if (checker && editor) session.run(checker.ask("compile", source.value));
}

onMounted(async () => {
  addEventListener("hashchange", moved);
  addEventListener("popstate", moved);
  open(presets[0]);
  checker = new Checker();
  const [{ createEditor }] = await Promise.all([
    import("./editor.ts"),
    follow(),
  ]);
  if (!host.value) return;
  const checked = (found: Problem[]) => problems.value = found;
  editor = createEditor(host.value, checker, { changed, checked, run });
  editor.open(source.value);
});

onUnmounted(() => {
  removeEventListener("hashchange", moved);
  removeEventListener("popstate", moved);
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
          v-for="each in choices"
          :key="each.address"
          :aria-pressed="each === program"
          @click="choose(each)"
        >
          {{ each.title }}
        </button>
      </div>
      <p v-if="fault" class="hint fault" role="alert">{{ fault }}</p>
      <p v-else class="hint">
        {{ program.hint }}
        <a v-if="program.from" :href="withBase(program.from.link)">
          {{ program.from.text }}
        </a>
      </p>
    </header>

    <section class="panel program" aria-label="Editor">
      <div class="bar">
        <h2>program.ts</h2>
        <span class="aside">Ctrl or ⌘ + Enter runs</span>
        <button class="control sharing" @click="share">Share</button>
        <button
          class="control"
          :aria-disabled="source === program.source"
          @click="source === program.source || open(program, program.source)"
        >
          Reset
        </button>
      </div>
      <ShareLink v-if="link" :key="link" :link="link" />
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
      <OutputLog :lines="state.lines" @reveal="editor?.revealLine($event)" />
    </section>
  </main>
</template>

<style src="./playground.css"></style>
