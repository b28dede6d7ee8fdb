import Twoslash from "@shikijs/vitepress-twoslash/client";
import type { Theme } from "vitepress";
import DefaultTheme from "vitepress/theme";
import { miniSearch } from "../search/ranking.ts";
import "@shikijs/vitepress-twoslash/style.css";
import "./style.css";
import "./tables.css";

export default {
  extends: DefaultTheme,
  enhanceApp({ app, siteData }): void {
    app.use(Twoslash);
    // The configuration's functions reach the browser as bare source text, which cannot call their helpers.
    const { themeConfig } = siteData.value;
    const options = { ...themeConfig.search.options, miniSearch };
    siteData.value = {
      ...siteData.value,
      themeConfig: { ...themeConfig, search: { provider: "local", options } },
    };
  },
} satisfies Theme;
