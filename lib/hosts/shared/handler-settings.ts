import type { Settings } from "./settings.ts";

/** The settings that each handler was made with, for another host that serves its transform. */
export const settingsByHandler: WeakMap<object, Settings> = new WeakMap();
