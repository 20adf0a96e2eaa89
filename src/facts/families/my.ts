import { Cost, type FactFamily } from "../definition.js";

export const MY_FACTS = {
  my: {
    type: "text",
    cost: Cost.headers,
    about: "Your own facts, each as `my.NAME`. They are set under `facts`.",
    get: () => undefined,
  },
} satisfies FactFamily;
