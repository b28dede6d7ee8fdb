import type { Answer, Question } from "./client.ts";
import { service } from "./service.ts";

addEventListener("message", ({ data }: MessageEvent<Question>) => {
  const { id, method, args } = data;
  let answer: Answer;
  try {
    answer = { id, value: Reflect.apply(service[method], service, args) };
  } catch (error) {
    answer = { id, error: String(error) };
  }
  postMessage(answer);
});
