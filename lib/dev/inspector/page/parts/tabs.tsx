import type { VNode } from "preact";
import { moveFocus } from "./arrow-keys.ts";

export interface Tab {
  id: string;
  title: string;
  count?: number;
  panel: VNode;
}

interface Props {
  label: string;
  tabs: Tab[];
  chosen: string;
  onChoose: (id: string) => void;
}

/** Hidden panels stay mounted, so that a draft outlives a look at another tab. */
export function Tabs({ label, tabs, chosen, onChoose }: Props): VNode {
  const shown = tabs.find(({ id }) => id === chosen) ?? tabs[0];
  return (
    <section class="tabs" aria-label={label}>
      <div role="tablist" aria-label={label} onKeyDown={(event) => moveFocus(event, "[role=tab]", "row")?.click()}>
        {tabs.map((tab) => (
          <button
            key={tab.id}
            type="button"
            role="tab"
            id={`${tab.id}-tab`}
            aria-controls={`${tab.id}-panel`}
            aria-selected={tab === shown}
            tabIndex={tab === shown ? 0 : -1}
            onClick={() => onChoose(tab.id)}
          >
            {tab.title} {tab.count ? <span class="badge">{tab.count}</span> : null}
          </button>
        ))}
      </div>
      {tabs.map((tab) => (
        <div
          key={tab.id}
          role="tabpanel"
          id={`${tab.id}-panel`}
          aria-labelledby={`${tab.id}-tab`}
          hidden={tab !== shown}
        >
          {tab.panel}
        </div>
      ))}
    </section>
  );
}
