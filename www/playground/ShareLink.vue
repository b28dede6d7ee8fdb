<script setup lang="ts">
import { onMounted, ref } from "vue";

const props = defineProps<{ link: string }>();
const field = ref<HTMLInputElement>();
const message = ref("");

onMounted(async () => {
  field.value?.select();
  try {
    await navigator.clipboard.writeText(props.link);
    message.value = "Link copied";
  } catch {
    message.value = "Copy this link";
  }
});
</script>

<template>
  <div class="share">
    <span aria-live="polite">{{ message }}</span>
    <input
      ref="field"
      readonly
      aria-label="Link to this code"
      :value="link"
      @focus="field?.select()"
    >
  </div>
</template>

<style scoped>
.share {
  display: flex;
  align-items: center;
  gap: 12px;
  padding: 6px 16px;
  background: var(--vp-c-brand-soft);
  font-size: 13px;
  font-weight: 600;
}

input {
  flex: 1;
  min-width: 0;
  font: 12px/24px var(--vp-font-family-mono);
}
</style>
