<script setup lang="ts">
import { onMounted, onUnmounted } from "vue";

/** Goes on to the target of the link that the page's address points at. */
function forward(): void {
  const link = document.getElementById(location.hash.slice(1));
  if (link instanceof HTMLAnchorElement && link.matches(".forward")) {
    location.replace(link.href);
  }
}

onMounted(() => {
  addEventListener("hashchange", forward);
  forward();
});

onUnmounted(() => removeEventListener("hashchange", forward));
</script>

<template>
  <span hidden />
</template>
