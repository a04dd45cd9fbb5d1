import type { VNode } from "preact";
import { useId, useState } from "preact/hooks";

interface Field {
  label: string;
  value: string;
  onChange: (value: string) => void;
}

export function Choice({ label, value, options, onChange }: Field & { options: string[] }): VNode {
  const id = useId();
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <select
        id={id}
        value={value}
        disabled={options.length === 0}
        onChange={(event) => onChange(event.currentTarget.value)}
      >
        {options.map((option) => (
          <option key={option} value={option}>
            {option}
          </option>
        ))}
      </select>
    </div>
  );
}

/** Reports a value on Enter or on leaving. Until then it keeps what is typed, however often the page is redrawn. */
export function TextField({ label, value, placeholder, onChange }: Field & { placeholder?: string }): VNode {
  const [draft, setDraft] = useState<string>();
  return (
    <label class="field">
      {label}
      <input
        type="text"
        value={draft ?? value}
        placeholder={placeholder}
        spellcheck={false}
        onInput={(event) => setDraft(event.currentTarget.value)}
        onChange={(event) => {
          onChange(event.currentTarget.value.trim());
          setDraft(undefined);
        }}
      />
    </label>
  );
}
