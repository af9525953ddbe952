import * as imported from "samlify";

/** It is CommonJS: Node.js gives its exports as the default, and Next.js's bundlers give them by name. */
export const samlify: typeof imported = (imported as { default?: typeof imported }).default ?? imported;
